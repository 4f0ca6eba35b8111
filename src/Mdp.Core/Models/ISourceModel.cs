namespace Mdp.Core;

/// <summary>What a model read from a file knows beyond <see cref="IModel"/>: its own words.</summary>
internal interface ISourceModel : IModel
{
    /// <summary>True for a Markov chain, where the enabled choices of a state are one uniform mixture.</summary>
    bool IsChain { get; }

    /// <summary>Whether any property so far asks for the states with no choice, which a change to a guard may add to.</summary>
    bool AsksForDeadlocks { get; }

    IReadOnlyList<ModuleCommand> Commands { get; }

    IReadOnlyCollection<string> Modules { get; }

    IReadOnlyCollection<string> Actions { get; }

    /// <summary>The model's labels, formulas and guard atoms, as Boolean expressions.</summary>
    IEnumerable<string> Conditions();

    /// <summary>Compiles a Boolean expression. The result may be called from any thread.</summary>
    StatePredicate Compile(string expression);
}
