using Mdp.Core;
using Mdp.Formats;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>A property that a mend must keep, with its text if it was given as that.</summary>
internal sealed record KeptProperty(Objective Objective, string? Text);

/// <summary>A constant that a mend may change.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Present">Its value now.</param>
/// <param name="Range">The values that it may have.</param>
/// <param name="HostSettingsAt">For a constant of the host's, its question with another value. Null for one of a file.</param>
internal sealed record Variation(string Name, ConstantValue Present, Interval Range, Func<double, Settings>? HostSettingsAt);

/// <summary>What an <see cref="Explainer"/> has been told about mends.</summary>
internal sealed record MendSettings
{
    public IReadOnlyList<KeptProperty> Kept { get; private init; } = [];

    public IReadOnlyList<Variation> Variations { get; private init; } = [];

    /// <summary>Reads the property again, for a file with other constants. Null if it was not given as text.</summary>
    public Func<ModelFile, Objective>? ReadProperty { get; init; } = file => file.Property();

    /// <summary>The problem of mending what was asked, which is more than the query that is explained where there is a filter.</summary>
    public static MendProblem ProblemOf(Settings settings, Solution? optimum = null)
    {
        var analysis = new Analysis(settings with { Objective = settings.Asked, Asked = null, Answer = null }, CancellationToken.None);
        return new MendProblem(settings.Model, analysis.Objective)
        {
            Strategy = settings.Strategy,
            IsEnvironment = settings.Roles.Environment,
            Kept = [.. settings.Mends.Kept.Select(kept => analysis.Of(kept.Objective).Objective)],
            Constants = [.. settings.Mends.Variations.Select(Constant)],
            Optimum = optimum,
        };

        VariedConstant Constant(Variation own) =>
            new(own.Name, own.Present.Value, own.Range, own.Present.IsWhole, value => ProblemOf(Varied(analysis.Settings, own, value)));
    }

    /// <exception cref="InputException">The property has no bound, or is another model's.</exception>
    public MendSettings Keeping(KeptProperty kept, IModel model)
    {
        kept.Objective.RequireFit(model);
        return kept.Objective.IsClaim
            ? this with { Kept = [.. Kept, kept] }
            : throw new InputException($"the property to keep, {PlainText.Of(kept.Objective.ToString())}, has no bound; give it one, as in P>=1");
    }

    /// <exception cref="InputException">The range does not suit the constant, or that has one already.</exception>
    public MendSettings Varying(Variation variation)
    {
        var (low, high) = variation.Range;
        var fault = variation switch
        {
            _ when !double.IsFinite(low) || !double.IsFinite(high) => "must have finite ends",
            _ when low > high => "is empty; give the lower end first",
            { Present.IsWhole: true } when !double.IsInteger(low) || !double.IsInteger(high) => "must have whole ends, since it is an integer",
            _ when Variations.Any(other => other.Name == variation.Name) => "is given twice",
            _ => null,
        };
        return fault is null
            ? this with { Variations = [.. Variations, variation] }
            : throw new InputException($"the range of the constant '{PlainText.Of(variation.Name)}' {fault}");
    }

    /// <summary>Refuses, before any long work, what could not be carried over to a file with other constants.</summary>
    public void RequireVariable(Strategy? strategy)
    {
        if (Variations.All(variation => variation.HostSettingsAt is not null))
        {
            return;
        }

        if (ReadProperty is null || Kept.Any(kept => kept.Text is null))
        {
            throw new InvalidOperationException("A property may depend on a constant that varies, so give it, and each one to keep, as text.");
        }

        if (strategy?.Owner is not null)
        {
            throw new UnsupportedInputException("varying a constant under a strategy from a file is not supported: that belongs to one instance");
        }
    }

    private static Settings Varied(Settings settings, Variation variation, double value)
    {
        var others = settings.Mends.Variations.Where(other => other != variation).ToList();
        if (variation.HostSettingsAt?.Invoke(value) is { } own)
        {
            // Were the properties to keep left out there, a mend that breaks them would be said to lose nothing.
            return own.Mends.Kept.Count >= settings.Mends.Kept.Count
                ? own with { Mends = own.Mends with { Variations = [.. own.Mends.Variations.Where(other => other.Name != variation.Name)] } }
                : throw new InvalidOperationException($"The function for the constant '{variation.Name}' must give the properties to keep too.");
        }

        var file = (ModelFile)((IEditableSource)settings.Model).WithConstant(variation.Name, value);
        var kept = settings.Mends.Kept.Select(kept => kept with { Objective = file.Property(kept.Text) });
        return settings with
        {
            Model = file,
            Objective = settings.Mends.ReadProperty!(file),
            Asked = null,
            Mends = settings.Mends with { Kept = [.. kept], Variations = others },
        };
    }
}
