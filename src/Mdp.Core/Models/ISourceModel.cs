namespace Mdp.Core;

/// <summary>What a model read from a file knows beyond <see cref="IModel"/>: its own words.</summary>
internal interface ISourceModel : IModel
{
    /// <summary>True for a Markov chain, where the enabled choices of a state are one uniform mixture.</summary>
    bool IsChain { get; }

    IReadOnlyList<ModuleCommand> Commands { get; }

    IReadOnlyCollection<string> Modules { get; }

    IReadOnlyCollection<string> Actions { get; }

    /// <summary>The model's labels, formulas and guard atoms, as Boolean expressions.</summary>
    IEnumerable<string> Conditions();

    /// <summary>Compiles a Boolean expression. The result may be called from any thread.</summary>
    StatePredicate Compile(string expression);
}
