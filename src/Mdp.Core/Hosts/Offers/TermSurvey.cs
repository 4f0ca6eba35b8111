namespace Mdp.Core.Hosts;

/// <summary>Walks the terms of a model from the plainest on, and notes the tests that the values seen make worth asking.</summary>
internal sealed class TermSurvey(TermSource source, Observations seen, IReadOnlyCollection<string> variables)
{
    private const int MostTerms = 600;
    private const int MostEffort = 7;
    private const int MostPlaces = 16;
    private const int MostPlacesOfVaryingLength = 4;
    private const int MostPlacesOfGrid = 64;
    private const int MostLiterals = 12;

    private readonly PriorityQueue<Term, (int Effort, int Order)> waiting = new();
    private readonly List<SeenTerm> values = [];
    private readonly List<SeenTerm> collections = [];
    private int queued;

    /// <summary>The parameters that pick an element. They are identifiers, whose order means nothing.</summary>
    private readonly HashSet<Term> indices = [];

    /// <summary>The integers that always have a value, and so can be tested against any threshold.</summary>
    public List<Term> Numbers { get; } = [];

    public List<Condition> Conditions { get; } = [];

    public IntegerRoles Roles => field ??= new IntegerRoles(seen, indices);

    public TermSurvey Run()
    {
        Walk(source.Roots().Where(root => root is not CaseTerm));
        var parameters = values.FindAll(value => !value.Term.ReadsState);
        Walk([.. collections.Where(collection => !collection.Term.ReadsChoice).SelectMany(collection => LookUps(collection, parameters))]);
        TestIndicesByEquality();
        Conditions.AddRange(new TermComparisons(variables, indices, Roles).Among(values));
        return this;
    }

    /// <summary>At most so many of some values, evenly spread, in an order that does not depend on that in which they were met.</summary>
    private static List<int[]> Some(Shape shape, IEnumerable<int[]> all)
    {
        var sorted = shape is ScalarShape
            ? all.Order(Comparer<int[]>.Create((a, b) => shape.Compare(a, b))).ToList()
            : [.. all.OrderBy(value => shape.Format(value), StringComparer.Ordinal)];
        return sorted.Count <= MostLiterals
            ? sorted
            : [.. Enumerable.Range(0, MostLiterals).Select(i => sorted[i * (sorted.Count - 1) / (MostLiterals - 1)])];
    }

    /// <summary>The places of an array with these lengths, row by row.</summary>
    private static IEnumerable<int[]> Cells(int[] lengths) =>
        lengths is [var length, .. var rest]
            ? Enumerable.Range(0, length).SelectMany(_ => Cells(rest), (index, place) => (int[])[index, .. place])
            : [[]];

    private void Walk(IEnumerable<Term> starts)
    {
        Enqueue(starts);
        for (var walked = 0; walked < MostTerms && waiting.TryDequeue(out var term, out _); walked++)
        {
            // A property that is not a function of its object, such as one that reads a clock, cannot explain anything.
            var isUnsteady = term is PropertyTerm property && seen.FindUnsteady(property) is not null;
            if (!isUnsteady && seen.RangeOf(term) is { Values.Count: > 0 } range)
            {
                Visit(new SeenTerm(term, range));
            }
        }

        waiting.Clear();
    }

    private void Enqueue(IEnumerable<Term> terms)
    {
        foreach (var term in terms.Where(term => term.Effort <= MostEffort && !source.IsHidden(term.MemberPath)))
        {
            waiting.Enqueue(term, (term.Effort, queued++));
        }
    }

    private void Visit(SeenTerm found)
    {
        var (term, range) = found;
        var isImmutableArray = term.Shape is CollectionShape { Type.IsValueType: true };
        if (term.Shape is StoredShape && !isImmutableArray && range.Values.Exists(value => value[0] == StoredShape.Null))
        {
            Add(new NullTest(term));
        }

        switch (term.Shape)
        {
            case UnionShape { IsOptional: true }:
                Enqueue([term.Present]);
                return;
            case CollectionShape collection:
                VisitCollection(found, collection);
                return;
            case UnionShape union:
                VisitCases(term, union);
                break;
            case RecordShape:
                // A property may give a new state, whose properties give new states.
                Enqueue(source.MembersOf(term).Where(member => member is MemberTerm || (!term.IsComputed && member.Shape.Type != term.Shape.Type)));
                break;
            case TextShape:
                Enqueue([new CountTerm(term, source.Integer)]);
                break;
        }

        VisitValue(found);
    }

    private void VisitCases(Term term, UnionShape union)
    {
        var cases = union.Cases.Select(option => new CaseTerm(term, option)).ToList();
        Enqueue([.. term.IsComputed || term is StateTerm ? [] : source.MembersOf(term), .. cases]);

        // The case of an action is its label.
        foreach (var option in term is ActionTerm ? [] : cases)
        {
            Add(new CaseTest(option));
        }
    }

    private void VisitValue(SeenTerm found)
    {
        var (term, range) = found;
        if (!term.Shape.HasLiterals || term is CaseTerm { Owner.Shape: UnionShape { IsOptional: false } } || term.Shape.Width == 0)
        {
            return;
        }

        if (term.Item is null && term.Shape is not BooleanShape && range.Values.Count > 1)
        {
            values.Add(found);
        }

        switch (term.Shape)
        {
            case BooleanShape when !variables.Contains(term.Text):
                Add(new Truth(term));
                if (!range.IsTotal || term.Item is not null)
                {
                    Add(new ComparisonTest(term, ComparisonTest.Equal, LiteralTerm.Integer(term.Shape, 0)));
                }

                break;
            case IntegerShape integer when !variables.Contains(term.Text):
                VisitInteger(found, integer);
                break;
            case FlagsShape flags:
                flags.Names.Keys.Where(flag => flag != 0).ToList().ForEach(flag => Add(new FlagTest(term, flag)));
                break;
            case EnumShape named when variables.Contains(term.Text):
                // A threshold picks out the first member and the last.
                AddEqualities(term, named.Names.Keys.Skip(1).SkipLast(1).Select(number => new[] { named.CellOf(number) }));
                break;
            case EnumShape or TextShape or CharacterShape when term is not ActionTerm:
                AddEqualities(term, range.Values);
                break;
            case RecordShape { Members.Count: > 1 } or UnionShape when term is not (ItemTerm or StateTerm) && range.Values.Count <= MostLiterals:
                AddEqualities(term, range.Values.Where(value => term.Shape.Format(value).EndsWith(')')));
                break;
        }
    }

    private void VisitInteger(SeenTerm found, IntegerShape shape)
    {
        var (term, range) = found;
        if (range.IsTotal && term.Item is null && range.Values.TrueForAll(value => Int128.Abs(shape.NumberOf(value[0])) < int.MaxValue))
        {
            Numbers.Add(term);
        }
        else
        {
            AddEqualitiesAndThresholds(found);
        }
    }

    /// <summary>Both sides of each threshold are offered: where there may be no value, one is not the opposite of the other.</summary>
    private void AddEqualitiesAndThresholds(SeenTerm found)
    {
        var (term, range) = found;
        AddEqualities(term, term is CountTerm ? [] : range.Values);
        foreach (var threshold in Some(term.Shape, range.Values.SkipLast(1)).Select(value => new LiteralTerm(term.Shape, value)))
        {
            Add(new ComparisonTest(term, term is CountTerm && threshold.Text == "0" ? ComparisonTest.Equal : "<=", threshold));
            Add(new ComparisonTest(term, ">", threshold));
        }
    }

    private void VisitCollection(SeenTerm found, CollectionShape shape)
    {
        var term = found.Term;
        var present = found.Range.Values.Select(value => value[0]).Where(id => id != StoredShape.Null).ToList();
        var keys = shape.Key.HasLiterals && shape.Key.Width > 0
            ? Some(shape.Key, Observations.Distinct(Observations.ElementsOf(shape, found.Range).Select(cells => cells[..shape.Key.Width])))
                .ConvertAll(key => new LiteralTerm(shape.Key, key))
            : [];
        Enqueue([new CountTerm(term, source.Integer), .. Places(term, shape, present, keys)]);
        keys.ForEach(key => Add(new Membership(term, key)));
        if (term.Item is null)
        {
            collections.Add(found);
            Enqueue(term.ReadsChoice ? [] : [new ItemTerm(term)]);
        }
    }

    private IEnumerable<Term> Places(Term term, CollectionShape shape, List<int> present, List<LiteralTerm> keys)
    {
        var counts = present.Select(id => shape.ElementsOf(id).Count).DefaultIfEmpty().ToList();
        var places = Enumerable.Range(0, Math.Min(counts.Max(), counts.Min() == counts.Max() ? MostPlaces : MostPlacesOfVaryingLength));
        return shape.Kind.Family switch
        {
            CollectionFamily.Dictionary => keys.Select(key => new EntryTerm(term, key)),
            CollectionFamily.Grid when present is [var first, ..] =>
                Cells(shape.FormOf(first).Dimensions).Take(MostPlacesOfGrid).Select(place => new GridTerm(term, place)),
            _ when present.Exists(id => shape.FormOf(id).IsUnordered) || present.Count == 0 => [],
            _ => [.. places.Select(index => new ElementTerm(term, LiteralTerm.Integer(source.Integer, index))),
                .. counts.Min() < counts.Max() && counts.Max() > 1 ? [new ElementTerm(term, null)] : (Term[])[]],
        };
    }

    /// <summary>
    /// What a collection has for a parameter of the action: <c>Nodes[Deliver.To]</c>, and whether <c>Seen.Contains(Deliver.Id)</c>.
    /// </summary>
    private IEnumerable<Term> LookUps(SeenTerm collection, List<SeenTerm> parameters)
    {
        var shape = (CollectionShape)collection.Term.Shape;
        var present = collection.Range.Values.FindAll(value => value[0] != StoredShape.Null);
        var lengths = present.Select(value => shape.FormOf(value[0]).IsUnordered ? 0 : shape.ElementsOf(value[0]).Count).DefaultIfEmpty().ToList();
        foreach (var (parameter, range) in parameters)
        {
            var key = parameter.Shape.IsLike(shape.Key) ? parameter : (parameter as CaseTerm)?.Owner;
            if (key?.Shape.IsLike(shape.Key) == true)
            {
                Add(new Membership(collection.Term, key));
                if (shape.Kind.Family == CollectionFamily.Dictionary)
                {
                    yield return new EntryTerm(collection.Term, key);
                }
            }

            // What lies deep in an action may name one of a fixed row of nodes, but hardly a place in a queue.
            var mayIndex = shape.Kind.Family != CollectionFamily.Grid && (parameter.Effort == 1 || lengths.Min() == lengths.Max());
            var fitsLength = parameter is { Shape: IntegerShape index } and not CountTerm
                && index.NumberOf(range.Values[0][0]) >= 0 && index.NumberOf(range.Values[^1][0]) < lengths.Max();
            if (mayIndex && fitsLength)
            {
                indices.Add(parameter);
                yield return new ElementTerm(collection.Term, parameter);
            }
        }
    }

    /// <summary>
    /// An index is better tested by equality than by order. Of two tests that say the same, the first is offered, so those of equality
    /// go before its thresholds. Only the thresholds that split off several values on each side are then left.
    /// </summary>
    private void TestIndicesByEquality()
    {
        foreach (var index in values.Where(value => indices.Contains(value.Term) && value.Range.Values.Count <= MostLiterals))
        {
            if (Numbers.Remove(index.Term))
            {
                AddEqualitiesAndThresholds(index);
            }

            var thresholds = Conditions.FindIndex(own => own is ComparisonTest { IsEquality: false } && own.Terms[0] == index.Term);
            var ends = new[] { index.Range.Values[0], index.Range.Values[^1] }.Select(value => new LiteralTerm(index.Term.Shape, value));
            if (thresholds >= 0)
            {
                Conditions.InsertRange(thresholds, ends.Select(end => new ComparisonTest(index.Term, ComparisonTest.Unequal, end)));
            }
        }
    }

    private void AddEqualities(Term term, IEnumerable<int[]> literals)
    {
        foreach (var value in Some(term.Shape, literals.Where(value => term.Shape is not StoredShape || value[0] != StoredShape.Null)))
        {
            Add(new ComparisonTest(term, ComparisonTest.Equal, new LiteralTerm(term.Shape, value)));
        }
    }

    /// <summary>A condition on an element becomes whether any element meets it, and whether several do.</summary>
    private void Add(Condition condition)
    {
        if (condition.Terms[0].Item?.Owner is not { } collection)
        {
            Conditions.Add(condition);
            return;
        }

        var count = new MatchCountTerm(collection, condition, source.Integer);
        Conditions.Add(new AnyTest(count));
        Conditions.Add(new ComparisonTest(count, ">", LiteralTerm.Integer(source.Integer, 1)));
    }
}
