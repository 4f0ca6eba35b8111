namespace Mdp.Core;

/// <summary>How a condition and its opposite read. <see cref="Feature"/> says the same.</summary>
internal sealed class ConditionText(string text, Vocabulary vocabulary)
{
    private readonly Feature feature = vocabulary.Condition(text);

    public string Text => text;

    public FeatureReader? IsDefined => feature.IsDefined;

    public string Negated(bool isDefined) => feature.Negated(isDefined);
}
