namespace Mdp.Core;

/// <summary>One command of a module, or one edge of an automaton.</summary>
/// <param name="Module">The module's name.</param>
/// <param name="Number">The command's place in its module, from 1.</param>
/// <param name="Text">The command as a person reads it.</param>
public sealed record ModuleCommand(string Module, int Number, string Text)
{
    /// <summary>The line on which the command starts, from 1, or 0 where there is no source.</summary>
    public int Line { get; init; }

    /// <summary>The module that <see cref="Module"/> was renamed from, if any.</summary>
    public string? CopyOf { get; init; }

    internal int LastLine { get; init; }

    internal string? Label { get; init; }

    /// <summary>For a command in the PRISM language, what its module calls the names on its line, where that differs.</summary>
    internal Renaming? Renaming { get; init; }
}

/// <summary>The names that a copy of a module has for those of its original. It is no part of what a command is equal by.</summary>
internal sealed record Renaming(IReadOnlyDictionary<string, string>? Names)
{
    public string Of(string name) => Names?.GetValueOrDefault(name) ?? name;

    public bool Equals(Renaming? other) => other is not null;

    public override int GetHashCode() => 0;
}
