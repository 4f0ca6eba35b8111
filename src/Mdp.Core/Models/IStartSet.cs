namespace Mdp.Core;

/// <summary>A model that may have several initial states. <see cref="IModel.WriteInitialState"/> gives the first.</summary>
internal interface IStartSet
{
    bool HasSeveral { get; }

    IEnumerable<int[]> InitialStates { get; }
}

/// <summary>A Markov chain whose enabled choices are mixed by weights of their own.</summary>
internal interface IWeightedChain
{
    /// <summary>Null where they all weigh the same.</summary>
    ChoiceReward? Weight { get; }
}
