namespace Mdp.Core;

/// <summary>A state's number, and how much it counts.</summary>
internal readonly record struct WeightedState(int State, double Weight);
