using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// A network as a model. The update of a combination of rules is compiled when it is first enabled; after that nothing is allocated.
/// </summary>
internal sealed class CompiledModel : IModel
{
    private readonly Network network;
    private readonly CompiledGuards guards;
    private readonly Node[] roots;
    private readonly Dictionary<Rule, CompiledUpdate> updates = new(ReferenceEqualityComparer.Instance);
    private readonly List<Combination> combinations = [];
    private readonly int widest;
    private readonly int width;
    private readonly int[] initial;

    public CompiledModel(Network network)
    {
        (this.network, guards, width) = (network, new CompiledGuards(network), network.Variables.Count);
        initial = network.Initial.First();
        roots = [.. network.Synchronisations.Select(sync => new Node(sync.Participants[0].Count))];
        widest = network.Synchronisations.Select(sync => sync.Participants.Count).DefaultIfEmpty().Max() + 1;
    }

    public IReadOnlyList<Variable> Variables => network.Variables;

    public bool IsThreadSafe => true;

    /// <summary>Whether it has so many rules that only those that are used often are worth compiling.</summary>
    public bool HasManyRules => guards.Seats.Length >= CompiledExpression.Many;

    public void WriteInitialState(Span<int> state) => initial.CopyTo(state);

    public ChoiceKind Describe(int kind) => CombinationOf(kind).Kind;

    public IReadOnlyList<Rule> RulesOf(int kind) => CombinationOf(kind).Rules;

    public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
    {
        try
        {
            Write(ref MemoryMarshal.GetReference(state[..width]), writer);
        }
        catch (ArithmeticException)
        {
            Diagnose(state.ToArray(), writer.CurrentKind);
            throw;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteBranches(ref int state, CompiledUpdate[] parts, Span<int> picked, ChoiceWriter writer)
    {
        for (var i = 0; i < parts.Length; i++)
        {
            picked[i] = 0;
            if (!parts[i].IsKnownValid)
            {
                parts[i].CheckWeights(ref state, writer);
            }
        }

        for (var turned = 0; turned >= 0;)
        {
            var (probability, possible) = (1.0, true);
            for (var i = 0; i < parts.Length; i++)
            {
                var weight = parts[i].Weight(ref state, picked[i]);
                (probability, possible) = (probability * weight, possible & (weight > 0));
            }

            if (possible)
            {
                ref var successor = ref MemoryMarshal.GetReference(writer.AddBranch(probability > 0 ? probability : double.Epsilon));
                for (var i = 0; i < parts.Length; i++)
                {
                    parts[i].Apply(ref state, picked[i], ref successor);
                }
            }

            for (turned = parts.Length - 1; turned >= 0 && ++picked[turned] == parts[turned].Count; turned--)
            {
                picked[turned] = 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(ref int state, ChoiceWriter writer)
    {
        var seats = guards.Seats;
        var scratch = writer.Scratch(seats.Length + (3 * widest));
        var count = guards.List(ref state, ref scratch[3 * widest - 1]);
        var enabled = scratch.AsSpan((3 * widest) - 1, count);
        var starts = scratch.AsSpan(0, widest);
        var current = scratch.AsSpan(widest, widest);
        var picked = scratch.AsSpan(2 * widest, widest - 1);
        for (var at = 0; at < enabled.Length;)
        {
            var (sync, participants) = (seats[enabled[at]].Synchronisation, 0);
            for (; at < enabled.Length && seats[enabled[at]].Synchronisation == sync; at++)
            {
                if (seats[enabled[at]].Participant == participants)
                {
                    starts[participants] = current[participants] = at;
                    participants++;
                }
            }

            starts[participants] = at;
            if (at - starts[0] > 16)
            {
                CheckCombinations(starts[..(participants + 1)], sync, writer);
            }

            for (var turned = 0; turned >= 0;)
            {
                Node? node = roots[sync];
                for (var i = 0; i < participants && node is not null; i++)
                {
                    node = node.Next[seats[enabled[current[i]]].Place];
                }

                var combination = node?.Combination ?? Combine(sync, enabled, current[..participants]);
                writer.BeginChoice(combination.Number);
                WriteBranches(ref state, combination.Parts, picked, writer);
                for (turned = participants - 1; turned >= 0 && ++current[turned] == starts[turned + 1]; turned--)
                {
                    current[turned] = starts[turned];
                }
            }
        }
    }

    private void CheckCombinations(ReadOnlySpan<int> starts, int sync, ChoiceWriter writer)
    {
        var product = 1.0;
        for (var i = 1; i < starts.Length; i++)
        {
            product *= starts[i] - starts[i - 1];
        }

        if (product > ChoiceWriter.MostBranches)
        {
            throw writer.Fault(ChoiceWriter.TooManyBranches, network.Synchronisations[sync].Participants[0][0].Place);
        }
    }

    private Combination Combine(int number, ReadOnlySpan<int> enabled, ReadOnlySpan<int> current)
    {
        var (sync, node, rules) = (network.Synchronisations[number], roots[number], new Rule[current.Length]);
        lock (combinations)
        {
            for (var i = 0; i < rules.Length; i++)
            {
                var seat = guards.Seats[enabled[current[i]]];
                rules[i] = seat.Rule;
                node = node.Next[seat.Place] ??= new Node(i + 1 < rules.Length ? sync.Participants[i + 1].Count : 0);
            }

            if (node.Combination is null)
            {
                combinations.Add(
                    new Combination(combinations.Count, new ChoiceKind(sync.Label, rules.Select(rule => rule.Command)), rules, Compile(rules)));
                Volatile.Write(ref node.Combination, combinations[^1]);
            }

            return node.Combination;
        }
    }

    private CompiledUpdate[] Compile(Rule[] rules)
    {
        if (rules.Length > 1 && Composition.Conflict(rules) is { } conflict)
        {
            throw new InputException($"two synchronised commands both assign to '{conflict.Target.Name}'", conflict.Place);
        }

        if (!Composition.IsPlain(rules))
        {
            return [new CompiledUpdate(Composition.Of(rules, network), Variables, rules[0].Place, HasManyRules)];
        }

        return [.. rules.Select(rule => updates.GetValueOrDefault(rule)
            ?? (updates[rule] = new CompiledUpdate(rule.Outcomes, Variables, rule.Place, HasManyRules)))];
    }

    private Combination CombinationOf(int kind)
    {
        lock (combinations)
        {
            return combinations[kind];
        }
    }

    private void Diagnose(int[] state, int? kind)
    {
        foreach (var part in kind is { } known ? CombinationOf(known).Parts : [])
        {
            part.Diagnose(state);
        }

        foreach (var seat in guards.Seats)
        {
            Interpreter.Evaluate(seat.Rule.Guard, state, Variables);
        }
    }

    private sealed record Combination(int Number, ChoiceKind Kind, Rule[] Rules, CompiledUpdate[] Parts);

    /// <summary>A trie over the rules that the participants pick.</summary>
    private sealed class Node(int options)
    {
        public readonly Node?[] Next = new Node?[options];
        public Combination? Combination;
    }
}
