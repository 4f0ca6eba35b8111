using System.Collections.Immutable;
using System.Reflection;
using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

public class StateEncodingTests
{
    [Test]
    public void Random_nested_values_have_one_vector_exactly_where_they_have_one_structure() => ForAll(Gen.Choose(0, 1_000_000), 100, seed =>
        typeof(StateEncodingTests).GetMethod(nameof(CheckValuesOf), BindingFlags.Static | BindingFlags.NonPublic)!
            .MakeGenericMethod(new RandomValues(seed).NextType(3)).Invoke(null, BindingFlags.DoNotWrapExceptions, null, [seed], null));

    [Test]
    public void A_state_is_shown_as_it_is_written()
    {
        var state = new Shown([1, 2], ["b", "a"], new Dictionary<char, int?> { ['k'] = null, ['a'] = 3 },
            (1, 5_000_000_000), new[,] { { 1, 2 }, { 3, 4 } });
        var model = new RecordModel<Shown>(state, _ => []);
        Assert.That(Variable.Describe(((IModel)model).Variables, model.Encode(state)),
            Is.EqualTo("""(Queue=[1, 2], Names={"a", "b"}, Map={'a': 3, 'k': null}, At.Row=1, At.Time=5000000000, Board=[[1, 2], [3, 4]])"""));
    }

    [Test]
    public void A_comparer_of_the_hosts_own_is_kept()
    {
        var names = ImmutableHashSet.Create(StringComparer.OrdinalIgnoreCase, "Ann");
        var falling = ImmutableSortedSet.Create(Comparer<int>.Create((a, b) => b.CompareTo(a)), 1, 3, 2);
        var model = new RecordModel<(IImmutableSet<string> Names, IReadOnlySet<int> Order)>((names, falling), _ => []);
        var copy = model.Decode(model.Encode((names, falling)));
        Assert.That((copy.Names.Contains("ANN"), copy.Order.First()), Is.EqualTo((true, 3)));
    }

    [Test]
    public void A_set_lists_its_elements_in_an_order_that_does_not_depend_on_which_was_met_first()
    {
        string[] names = ["a", "b", "c", "d", "e", "f"];
        Assert.That(Listed(names), Is.EqualTo(Listed([.. names.Reverse()])));

        static List<string> Listed(string[] met)
        {
            var model = new RecordModel<(HashSet<string> Changing, ImmutableHashSet<string> Fixed)>(([.. met], [.. met]), _ => []);
            var copy = model.Decode(model.Encode(([.. met], [.. met])));
            return [.. copy.Changing, .. copy.Fixed];
        }
    }

    [Test]
    public void A_change_in_place_is_refused_with_the_member()
    {
        var model = new RecordModel<Counters>(new([0, 0]), Choices);
        Assert.That(() => Explainer.For(model).Property(model.ProbabilityOf(s => s.Hits[0] == 2).Max()).Check(), Refusal("in place (Hits[1]=1)"));

        static IEnumerable<Choice<Counters>> Choices(Counters s)
        {
            s.Hits[1]++;
            yield return Choice.Of("second", s);
        }
    }

    [Test]
    public void Nothing_else_that_changes_a_collection_reaches_the_state_space()
    {
        var initial = new Counters([0]);
        var scratch = new int[1];
        var model = new RecordModel<Counters>(initial, Choices);
        initial.Hits[0] = 2;
        model.Decode(model.Encode(new([1]))).Hits[0] = 9;
        var result = Explainer.For(model).Property(model.ProbabilityOf(s => s.Hits[0] == 3).Max()).WithEngine(Engine.ValueIteration).Check();
        Assert.That(result.Optimum, Near(0.125));

        IEnumerable<Choice<Counters>> Choices(Counters s)
        {
            scratch[0] = s.Hits[0] + 1;
            return s.Hits[0] is < 0 or 3 ? [] : [Choice.Random("try", (0.5, new Counters(scratch)), (0.5, new Counters([-1])))];
        }
    }

    [Test]
    public void What_no_state_can_hold_is_refused_with_its_path_and_what_to_use()
    {
        var first = new Link();
        var second = new Link();
        first.Next = second;
        second.Next = first;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() =>
                new RecordModel<Sensors>(new([]), _ => []), Refusal("'Readings[].Level' is a Double").And.Message.Contains("whole units"));
            Assert.That(() => new RecordModel<(int, Func<int>)>((0, () => 0), _ => []), Refusal("'Item2' is a Func").And.Message.Contains("an enum"));
            Assert.That(() => new RecordModel<int, (int, float)>(0, _ => []), Refusal("no action can hold"));
            Assert.That(() => new RecordModel<Ring>(new([new(), first]), _ => []),
                Refusal("'Links[1].Next.Next' leads back to the member 'Links[1]'").And.Message.Contains("by index"));
        }
    }

    [Test]
    public void A_null_that_was_not_declared_names_the_member()
    {
        var model = new RecordModel<Holder>(new(new([])), s => [Choice.Of("drop", s with { Inner = null! })]);
        Assert.That(() => Explainer.For(model).Property(model.ProbabilityOf(_ => false).Max()).Check(),
            Refusal("'Inner' is null").And.Message.Contains("Counters?").And.Message.Contains("choice 'drop'"));
    }

    private static void CheckValuesOf<T>(int seed)
    {
        var values = Enumerable.Range(0, 24).Select(i =>
            new Box<T>((T)new RandomValues(seed + (i / 2)) { Accidents = new(i) }.Next(typeof(T)).Content!)).ToList();
        var model = new RecordModel<Box<T>>(values[0], _ => []);
        var vectors = values.ConvertAll(model.Encode);
        var structures = values.ConvertAll(RandomValues.Describe);
        var features = ((IFeatureSource)model).Offer(vectors, []).Features;

        // A second model meets the values in another order, as a new process might.
        var other = new RecordModel<Box<T>>(values[^1], _ => []);
        var otherVectors = Enumerable.Reverse(values).Select(other.Encode).Reverse().ToList();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(vectors.Select(vector => vectors.FindIndex(first => first.SequenceEqual(vector))),
                Is.EqualTo(structures.Select(text => structures.IndexOf(text))), typeof(T).ToString());
            Assert.That(vectors.Select(vector => RandomValues.Describe(model.Decode(vector))), Is.EqualTo(structures));
            Assert.That(vectors.Select(vector => model.Encode(model.Decode(vector))), Is.EqualTo(vectors));
            foreach (var feature in features)
            {
                var found = ((IFeatureSource)other).Find(feature.Name);
                Assert.That(otherVectors.Select(vector => found?.Read(vector, null)),
                    Is.EqualTo(vectors.Select(vector => feature.Read(vector, null))), feature.Name);
            }
        }
    }

    private sealed record Box<T>(T? Content);

    private sealed record Shown(ImmutableQueue<int> Queue, HashSet<string> Names, IReadOnlyDictionary<char,
        int?> Map, (int Row, long Time) At, int[,] Board);

    private sealed record Counters(int[] Hits);

    private sealed record Holder(Counters Inner);

    private sealed record Reading(double Level);

    private sealed record Sensors(ImmutableList<Reading> Readings);

    private sealed record Ring(Link[] Links);

    private sealed class Link
    {
        public Link? Next { get; set; }
    }
}
