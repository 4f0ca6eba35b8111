namespace Mdp.Core.Hosts;

/// <summary>Reads the text of a term or a condition back, by names alone. Every method throws <see cref="FormatException"/> for other text.</summary>
internal sealed class TestParser
{
    private const int LongestText = 2000;

    private readonly TermSource terms;
    private readonly TextCursor text;
    private readonly LiteralParser literals;
    private ItemTerm? item;

    private TestParser(TermSource terms, string text)
    {
        this.terms = terms;
        this.text = text.Length <= LongestText ? new TextCursor(text) : throw new FormatException("it is too long");
        literals = new LiteralParser(this.text);
    }

    public static Term ReadTerm(TermSource terms, string text) => new TestParser(terms, text).Whole(parser => parser.Term().Present);

    public static Condition ReadCondition(TermSource terms, string text) => new TestParser(terms, text).Whole(parser => parser.Condition());

    private static TShape Require<TShape>(Term term, string what)
        where TShape : Shape => term.Shape as TShape ?? throw new FormatException($"'{term.Text}' is not {what}");

    private T Whole<T>(Func<TestParser, T> read)
    {
        var result = read(this);
        return text.IsAtEnd ? result : throw new FormatException($"'{text.Rest}' is not understood");
    }

    private Condition Condition()
    {
        var whole = Term();
        var term = whole.Present;
        if (text.Take(" is "))
        {
            return Pattern(whole);
        }

        string[] symbols = [ComparisonTest.Equal, ComparisonTest.Unequal, "<=", "<", ">"];
        if (Array.Find(symbols, symbol => text.Take($" {symbol} ")) is { } relation)
        {
            var right = Operand(relation == ComparisonTest.Equal ? term.Shape : Require<IntegerShape>(term, "an integer"), prefersLiteral: false);
            return ComparisonTest.CanCompare(term.Shape, right.Shape)
                ? new ComparisonTest(term, relation, right)
                : throw new FormatException($"'{term.Text}' cannot be compared with '{right.Text}'");
        }

        return term switch
        {
            _ when text.Take(".Contains(") || text.Take(".ContainsKey(") => Closed(new Membership(term, Key(term))),
            _ when text.Take(".HasFlag(") => Closed(new FlagTest(term, literals.Number(Require<FlagsShape>(term, "a set of flags")))),
            _ when text.Take($".Any({ItemTerm.Name} => ") => new AnyTest(Matches(term)),
            { Shape: BooleanShape } => new Truth(term),
            _ => throw new FormatException($"'{term.Text}' is not a Boolean"),
        };
    }

    private Condition Pattern(Term term)
    {
        var start = text.At;
        if (term.Shape is StoredShape && text.Take("null"))
        {
            return new NullTest(term);
        }

        if (term.Shape is UnionShape { IsOptional: false } union && LiteralParser.CaseCalled(union, text.TakeWord()) is var option
            && text.Rest is not ['(', ..])
        {
            return new CaseTest(new CaseTerm(term, option));
        }

        text.At = start;
        return new ComparisonTest(term.Present, ComparisonTest.Equal, Literal(term.Present.Shape));
    }

    private Term Term()
    {
        var term = Root();
        while (Step(term.Present) is { } part)
        {
            term = part;
        }

        return term;
    }

    private Term Root()
    {
        var roots = item is null ? terms.Roots() : [item];
        if (roots.OrderByDescending(root => root.Text.Length).FirstOrDefault(root => text.Take(root.Text)) is { } named)
        {
            return named;
        }

        if (!text.Take("("))
        {
            var name = text.TakeWord();
            throw new FormatException($"the state has no member '{name}'{Spelling.Suggest(name, roots.Select(root => root.Text))}");
        }

        var owner = Term();
        text.Expect(" as ");
        return Closed(new CaseTerm(owner, LiteralParser.CaseCalled(Require<UnionShape>(owner, "of a type with cases"), text.TakeWord())));
    }

    /// <summary>The part of a term that the text goes on to, or null where the term ends.</summary>
    private Term? Step(Term owner) => owner.Shape switch
    {
        TextShape => text.Take(".Length") ? new CountTerm(owner, terms.Integer) : null,
        CollectionShape collection => CollectionStep(owner, collection.Kind.Family),
        RecordShape or UnionShape when text.Take(".") => Member(owner, text.TakeWord()),
        _ => null,
    };

    private Term Member(Term owner, string name)
    {
        var members = terms.MembersOf(owner).ToList();

        // A tuple's element answers to its number too.
        var numbered = (owner.Shape as RecordShape)?.Members.FirstOrDefault(member => member.Field.Name == name)?.Name ?? name;
        return members.Find(member => member.Text == owner.Prefix + numbered) ?? throw new FormatException(
            $"'{owner.Text}' has no member '{name}'{Spelling.Suggest(name, members.Select(member => member.Text[owner.Prefix.Length..]))}");
    }

    private Term? CollectionStep(Term owner, CollectionFamily family) => family switch
    {
        _ when item is null && text.Take($".Count({ItemTerm.Name} => ") => Matches(owner),
        _ when text.Take(".Count()") || text.Take(".Count") || text.Take(".Length") => new CountTerm(owner, terms.Integer),
        CollectionFamily.Set => null,
        CollectionFamily.Dictionary => text.Take("[") ? Closed(new EntryTerm(owner, Key(owner)), "]") : null,
        CollectionFamily.Grid =>
            text.Take("[") ? new GridTerm(owner, [.. Enumerable.Range(0, owner.Shape.Type.GetArrayRank()).Select(Coordinate(owner))]) : null,
        _ when text.Take("[^1]") || text.Take(".Last()") => new ElementTerm(owner, null),
        _ when text.Take(".Peek()") || text.Take(".First()") => new ElementTerm(owner, LiteralTerm.Integer(terms.Integer, 0)),
        _ when text.Take(".ElementAt(") => Closed(new ElementTerm(owner, Index())),
        _ => text.Take("[") ? Closed(new ElementTerm(owner, Index()), "]") : null,
    };

    private Func<int, int> Coordinate(Term grid) =>
        dimension => Closed(literals.Read(terms.Integer)[0], dimension + 1 < grid.Shape.Type.GetArrayRank() ? ", " : "]");

    private Term Index() => Operand(terms.Integer, prefersLiteral: true) is var index && index.Shape is IntegerShape or EnumShape
        ? index
        : throw new FormatException($"'{index.Text}' is not an index");

    private Term Key(Term collection)
    {
        var shape = Require<CollectionShape>(collection, "a collection").Key;
        var key = Operand(shape, prefersLiteral: true);
        return Array.Find([key, (key as CaseTerm)?.Owner], (Term? form) => form?.Shape.IsLike(shape) == true)
            ?? throw new FormatException($"'{collection.Text}' cannot hold '{key.Text}'");
    }

    private MatchCountTerm Matches(Term collection)
    {
        Require<CollectionShape>(collection, "a collection");
        item = item is null ? new ItemTerm(collection) : throw new FormatException("a lambda cannot hold another");
        var count = Closed(new MatchCountTerm(collection, Condition(), terms.Integer));
        item = null;
        return count;
    }

    /// <summary>A term or a literal. An enum's member may have the name of a member of the state.</summary>
    private Term Operand(Shape shape, bool prefersLiteral)
    {
        var start = text.At;
        try
        {
            return prefersLiteral ? Literal(shape) : Term().Present;
        }
        catch (FormatException first)
        {
            text.At = start;
            try
            {
                return prefersLiteral ? Term().Present : Literal(shape);
            }
            catch (FormatException)
            {
                throw first;
            }
        }
    }

    private LiteralTerm Literal(Shape shape) =>
        shape.HasLiterals && literals.Read(shape) is var cells && text.Rest is not ['.', ..]
            ? new LiteralTerm(shape, cells)
            : throw new FormatException($"expected a value of {CSharpText.NameOf(shape.Type)}");

    private T Closed<T>(T content, string bracket = ")")
    {
        text.Expect(bracket);
        return content;
    }
}
