namespace Mdp.Core;

/// <summary>Which way a strategy pushes the value.</summary>
internal enum Direction
{
    Max,
    Min,
}
