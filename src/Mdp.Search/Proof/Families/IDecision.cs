using Mdp.Core;

namespace Mdp.Search;

/// <summary>A state with its choices, as tests see it. Choices are numbered from 0.</summary>
internal interface IDecision
{
    int Choices { get; }

    /// <summary>The choice's place in <see cref="StateSpace.Kinds"/>.</summary>
    int KindOf(int choice);

    /// <summary>See <see cref="Feature.Level"/>. For a feature of the state alone, the choice is 0.</summary>
    int LevelOf(int feature, int choice);
}

/// <summary>A state of a space, whose features are read when they are asked for.</summary>
internal readonly struct SpaceDecision(StateSpace space, Feature[] features, int state) : IDecision
{
    private readonly int[] values = space.ValuesOf(state);

    public int Choices => space.Graph.ChoicesOf(state);

    public int KindOf(int choice) => space.KindOf(space.Graph.First[state] + choice);

    public int LevelOf(int feature, int choice) =>
        features[feature].Level(values, features[feature].ReadsChoice ? space.Kinds[KindOf(choice)] : null);
}
