namespace Mdp.Core;

/// <summary>A place in a file. Lines and columns count from 1; 0 means that there is none to name.</summary>
/// <param name="File">The path as it was given, or a name for text that came from no file.</param>
/// <param name="Line">The line.</param>
/// <param name="Column">The column.</param>
public sealed record SourcePlace(string File, int Line = 0, int Column = 0)
{
    /// <summary>The place as <c>file:line:column</c>.</summary>
    public override string ToString() => Line == 0 ? File : $"{File}:{Line}:{Math.Max(Column, 1)}";
}
