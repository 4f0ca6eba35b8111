namespace Mdp.Core.Hosts;

/// <summary>Finds the pairs of terms that are the same kind of thing, and compares them.</summary>
/// <param name="variables">The texts of the terms that are plain variables.</param>
/// <param name="indices">The parameters that pick an element. Their order means nothing.</param>
/// <param name="roles">Tells identifiers from counters.</param>
internal sealed class TermComparisons(IReadOnlyCollection<string> variables, IReadOnlySet<Term> indices, IntegerRoles roles)
{
    /// <summary>So many terms that read the choice are compared, and as many that do not.</summary>
    private const int MostCompared = 48;
    private const int MostValuesMatched = 64;

    public IEnumerable<Condition> Among(List<SeenTerm> terms)
    {
        List<SeenTerm> compared =
        [
            .. terms.Where(seen => seen.Term.ReadsChoice).OrderBy(seen => seen.Term.Effort).Take(MostCompared),
            .. terms.Where(seen => !seen.Term.ReadsChoice).Take(MostCompared),
        ];
        return
            from left in compared.Index()
            from right in compared.Skip(left.Index + 1)
            where AreComparable(left.Item, right)
            from symbol in SymbolsBetween(left.Item.Term, right.Term)
            select new ComparisonTest(left.Item.Term, symbol, right.Term);
    }

    private static bool ShareMostValues(SeenTerm left, SeenTerm right)
    {
        var common = Texts(left).Intersect(Texts(right)).Count();
        return common * 2 >= Math.Max(left.Range.Values.Count, right.Range.Values.Count);

        static IEnumerable<string> Texts(SeenTerm seen) => seen.Range.Values.Take(MostValuesMatched).Select(value => seen.Term.Shape.Format(value));
    }

    /// <summary>The case of action without which a term has no value, if any.</summary>
    private static string? ActionCaseOf(Term? term) => term switch
    {
        null => null,
        CaseTerm { Owner: ActionTerm } option => option.Case.Name,
        _ => ActionCaseOf(term.Owner) ?? ActionCaseOf(term.Key),
    };

    private bool AreComparable(SeenTerm left, SeenTerm right)
    {
        var a = left.Term;
        var b = right.Term;

        // Two plain variables are compared only among the rich tests.
        var arePlain = variables.Contains(a.Text) && variables.Contains(b.Text);
        var isCountAgainstValue = a is CountTerm != b is CountTerm;
        var neverMeet = ActionCaseOf(a) is { } own && ActionCaseOf(b) is { } other && own != other;
        return ComparisonTest.CanCompare(a.Shape, b.Shape) && !arePlain && !isCountAgainstValue && !neverMeet
            && ShareMostValues(left, right) && roles.AreComparable(a, b);
    }

    private string[] SymbolsBetween(Term left, Term right) =>
        left.Shape is IntegerShape && !indices.Overlaps([left, right]) ? [ComparisonTest.Equal, "<", ">"] : [ComparisonTest.Equal];
}
