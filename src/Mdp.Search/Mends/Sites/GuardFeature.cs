using Mdp.Core;

namespace Mdp.Search;

/// <summary>One part of a prevention's condition.</summary>
internal sealed record Conjunct(GuardFeature Of, FeatureTest Test);

/// <summary>A feature that the guard of a site can read. Each copy of the site's module reads it under its own names.</summary>
/// <param name="feature">The feature as the site's line names it.</param>
/// <param name="inCopies">How each of the site's copies reads it.</param>
/// <param name="penalty">How many times better a test of it must be to be preferred; see <see cref="GuardFeatureFinder"/>.</param>
internal sealed class GuardFeature(Feature feature, FeatureReader[] inCopies, double penalty)
{
    /// <summary>A variable with more values than this is taken for a quantity, and one with fewer for a set of cases.</summary>
    private const int MostCases = 4;

    public double Penalty => penalty;

    /// <summary>Whether it reads what the site's module never does.</summary>
    public bool IsOutsideModule => penalty >= GuardFeatureFinder.PenaltyOutsideModule;

    /// <summary>The conjunct that a condition holds.</summary>
    public Conjunct Holding => new(this, FeatureTest.Of(feature));

    /// <summary>An expression on a site's line, as each copy of the site reads it.</summary>
    /// <exception cref="InputException">It means nothing to some copy.</exception>
    public static GuardFeature Read(string text, Site site, IModel model, double penalty = GuardFeatureFinder.NoPenalty)
    {
        var inCopies = site.Copies.Select(copy => (model as IEditableSource)?.Read(text, copy?.Renaming)
            ?? new Vocabulary(model.Variables, model).Condition(text)).ToList();
        return new GuardFeature(inCopies[0], [.. inCopies.Select(own => own.Read)], penalty);
    }

    /// <summary>Whether its tests depend on the values that it has. Those of a condition, or of the order of two variables, are fixed.</summary>
    public bool IsNumber => !feature.IsCondition && feature.Operands is null;

    /// <summary>Whether moving a threshold on it makes sense. The members of an enum in C# have no order.</summary>
    public bool IsOrdered => IsNumber && feature.Column is not ({ IsBoolean: true } or { IsCSharp: true, ValueNames: not null });

    public static bool IsSetOfCases(Variable variable) => variable.ValueNames is not null || (long)variable.Max - variable.Min < MostCases;

    public int Read(int copy, ReadOnlySpan<int> state, ChoiceKind kind) => inCopies[copy](state, kind);

    public Conjunct Compared(Relation relation, int value) => new(this, new FeatureTest(feature, relation, value));

    /// <summary>The conjuncts worth trying, given its distinct values, rising. Of two that say the same, the first reads better.</summary>
    public IEnumerable<Conjunct> Conjuncts(int[] values)
    {
        if (feature.IsCondition)
        {
            return [Holding, new(this, FeatureTest.Of(feature, holds: false))];
        }

        if (feature.Operands is { Left: var left })
        {
            Conjunct[] ofEquality = [Compared(Relation.Equal, 0), Compared(Relation.NotEqual, 0)];
            Conjunct[] ofOrder =
                [Compared(Relation.AtMost, -1), Compared(Relation.Above, 0), Compared(Relation.AtMost, 0), Compared(Relation.Above, -1)];
            return left.IsBoolean || left.ValueNames is not null ? ofEquality : [.. ofEquality, .. ofOrder];
        }

        Relation[] relations = feature.Column switch
        {
            { IsBoolean: true } => [Relation.Equal],
            _ when !IsOrdered => [Relation.Equal, Relation.NotEqual],
            var column when IsSetOfCases(column) => [Relation.Equal, Relation.NotEqual, Relation.AtMost, Relation.Above],
            _ => [Relation.AtMost, Relation.Above, Relation.Equal, Relation.NotEqual],
        };
        return relations.SelectMany(relation => values.Select(value => Compared(relation, value)));
    }
}
