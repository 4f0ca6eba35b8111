namespace Mdp.Core;

/// <summary>What a model offers beyond its visible variables.</summary>
/// <param name="Features">The features that are worth testing, in an order that does not depend on that of the states.</param>
/// <param name="AreComparable">Whether it means anything to compare two variables.</param>
internal sealed record FeatureOffer(IReadOnlyList<Feature> Features, Func<Variable, Variable, bool> AreComparable);

/// <summary>A model that has features beyond its visible variables. The host's code computes them, and they are spelled as C#.</summary>
internal interface IFeatureSource
{
    /// <summary>The labels that choices can have, if that is known without exploring.</summary>
    IReadOnlyCollection<string>? Labels { get; }

    /// <summary>What is worth testing, given some explored states and the kinds of choice that were met.</summary>
    FeatureOffer Offer(IEnumerable<int[]> states, IReadOnlyList<ChoiceKind> kinds);

    /// <summary>The feature that a stored tree names, or null.</summary>
    Feature? Find(string name);

    /// <summary>Why a text is no condition on this model; null if it is one.</summary>
    string? FaultOf(string text);
}
