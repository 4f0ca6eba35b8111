using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// A network as a model. The update of a combination of rules is compiled when it is first enabled; after that nothing is allocated.
/// </summary>
internal sealed class CompiledModel : IModel
{
    /// <summary>No more enabled rules than this can combine into too many choices, so those need not be counted.</summary>
    private const int FewRules = 16;

    private readonly Network network;
    private readonly CompiledGuards guards;
    private readonly TrieNode[] roots;
    private readonly Dictionary<Rule, CompiledUpdate> updates = new(ReferenceEqualityComparer.Instance);
    private readonly List<Combination> combinations = [];
    private readonly int mostParticipants;
    private readonly int width;
    private readonly int[] initial;

    public CompiledModel(Network network)
    {
        this.network = network;
        guards = new CompiledGuards(network);
        width = network.Variables.Count;
        initial = network.Initial.First();
        roots = [.. network.Synchronisations.Select(sync => new TrieNode(sync.Participants[0].Count))];
        mostParticipants = network.Synchronisations.Select(sync => sync.Participants.Count).DefaultIfEmpty().Max();
    }

    public IReadOnlyList<Variable> Variables => network.Variables;

    public bool IsThreadSafe => true;

    /// <summary>Whether it has so many rules that only those that are used often are worth compiling.</summary>
    public bool HasManyRules => guards.Slots.Length >= CompiledExpression.Many;

    public void WriteInitialState(Span<int> state) => initial.CopyTo(state);

    public ChoiceKind Describe(int kind) => CombinationOf(kind).Kind;

    public IReadOnlyList<Rule> RulesOf(int kind) => CombinationOf(kind).Rules;

    public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
    {
        try
        {
            WriteChoices(ref MemoryMarshal.GetReference(state[..width]), writer);
        }
        catch (ArithmeticException)
        {
            Diagnose(state.ToArray(), writer.CurrentKind);
            throw;
        }
    }

    /// <summary>Writes one branch for each way to pick an outcome of each part. <paramref name="picked"/> counts like an odometer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteBranches(ref int state, Combination combination, Span<int> picked, ChoiceWriter writer)
    {
        var parts = combination.Parts;
        var weights = combination.ConstantWeights ?? WeightsIn(ref state, combination, writer);
        for (var i = 0; i < parts.Length; i++)
        {
            picked[i] = 0;
        }

        for (var digit = 0; digit >= 0;)
        {
            var probability = 1.0;
            var isPossible = true;
            for (int i = 0, first = 0; i < parts.Length; first += parts[i++].Count)
            {
                var weight = weights[first + picked[i]];
                probability *= weight;
                isPossible &= weight > 0;
            }

            if (isPossible)
            {
                // A product that underflows is still an edge.
                ref var successor = ref MemoryMarshal.GetReference(writer.AddBranch(probability > 0 ? probability : double.Epsilon));
                for (var i = 0; i < parts.Length; i++)
                {
                    parts[i].Apply(ref state, picked[i], ref successor);
                }
            }

            for (digit = parts.Length - 1; digit >= 0 && ++picked[digit] == parts[digit].Count; digit--)
            {
                picked[digit] = 0;
            }
        }
    }

    /// <summary>The weights of each part in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] WeightsIn(ref int state, Combination combination, ChoiceWriter writer)
    {
        var weights = writer.WeightScratch(combination.OutcomeCount);
        var first = 0;
        foreach (var part in combination.Parts)
        {
            if (part.ConstantWeights is { } constant)
            {
                constant.CopyTo(weights.AsSpan(first));
            }
            else
            {
                part.WriteWeights(ref state, weights.AsSpan(first), writer);
            }

            first += part.Count;
        }

        return weights;
    }

    /// <summary>Writes one choice for each way to pick an enabled rule of each participant of a synchronisation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteChoices(ref int state, ChoiceWriter writer)
    {
        var slots = guards.Slots;
        var reserved = (3 * mostParticipants) + 1;
        var scratch = writer.Scratch(reserved + slots.Length + 1);
        var enabled = scratch.AsSpan(reserved, guards.List(ref state, ref scratch[reserved]));

        // For each participant: where its rules start in `enabled`, the one that is picked now, and the outcome that is picked of that.
        var starts = scratch.AsSpan(0, mostParticipants + 1);
        var current = scratch.AsSpan(mostParticipants + 1, mostParticipants);
        var picked = scratch.AsSpan((2 * mostParticipants) + 1, mostParticipants);
        for (var at = 0; at < enabled.Length;)
        {
            var sync = slots[enabled[at]].Synchronisation;
            var participants = 0;
            for (; at < enabled.Length && slots[enabled[at]].Synchronisation == sync; at++)
            {
                if (slots[enabled[at]].Participant == participants)
                {
                    starts[participants] = current[participants] = at;
                    participants++;
                }
            }

            starts[participants] = at;
            if (at - starts[0] > FewRules)
            {
                RequireFewCombinations(starts[..(participants + 1)], sync, writer);
            }

            for (var digit = 0; digit >= 0;)
            {
                TrieNode? node = roots[sync];
                for (var i = 0; i < participants && node is not null; i++)
                {
                    node = node.Next[slots[enabled[current[i]]].Index];
                }

                var combination = node?.Combination ?? Combine(sync, enabled, current[..participants]);
                writer.BeginChoice(combination.Number);
                WriteBranches(ref state, combination, picked, writer);
                for (digit = participants - 1; digit >= 0 && ++current[digit] == starts[digit + 1]; digit--)
                {
                    current[digit] = starts[digit];
                }
            }
        }
    }

    private void RequireFewCombinations(ReadOnlySpan<int> starts, int sync, ChoiceWriter writer)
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
        var sync = network.Synchronisations[number];
        var node = roots[number];
        var rules = new Rule[current.Length];
        lock (combinations)
        {
            for (var i = 0; i < rules.Length; i++)
            {
                var slot = guards.Slots[enabled[current[i]]];
                rules[i] = slot.Rule;
                node = node.Next[slot.Index] ??= new TrieNode(i + 1 < rules.Length ? sync.Participants[i + 1].Count : 0);
            }

            if (node.Combination is null)
            {
                var kind = new ChoiceKind(sync.Label, rules.Select(rule => rule.Command));
                combinations.Add(new Combination(combinations.Count, kind, rules, Compile(rules)));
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

        return Composition.AreIndependent(rules)
            ? Array.ConvertAll(rules, UpdateOf)
            : [new CompiledUpdate(Composition.Of(rules, network), Variables, rules[0].Place, HasManyRules)];
    }

    private CompiledUpdate UpdateOf(Rule rule)
    {
        if (!updates.TryGetValue(rule, out var update))
        {
            updates[rule] = update = new CompiledUpdate(rule.Outcomes, Variables, rule.Place, HasManyRules);
        }

        return update;
    }

    private Combination CombinationOf(int kind)
    {
        lock (combinations)
        {
            return combinations[kind];
        }
    }

    /// <summary>Repeats a step in the interpreter, which throws the fault in words.</summary>
    private void Diagnose(int[] state, int? kind)
    {
        foreach (var part in kind is { } known ? CombinationOf(known).Parts : [])
        {
            part.Diagnose(state);
        }

        foreach (var slot in guards.Slots)
        {
            Interpreter.Evaluate(slot.Rule.Guard, state, Variables);
        }
    }

    /// <summary>One kind of choice: a rule of each participant, and the updates that they make together.</summary>
    private sealed record Combination(int Number, ChoiceKind Kind, Rule[] Rules, CompiledUpdate[] Parts)
    {
        public int OutcomeCount { get; } = Parts.Sum(part => part.Count);

        /// <summary>The weights of each part in turn, if none depends on the state.</summary>
        public double[]? ConstantWeights { get; } =
            Array.TrueForAll(Parts, part => part.ConstantWeights is not null) ? [.. Parts.SelectMany(part => part.ConstantWeights!)] : null;
    }

    /// <summary>A trie over the rules that the participants pick.</summary>
    private sealed class TrieNode(int options)
    {
        public readonly TrieNode?[] Next = new TrieNode?[options];
        public Combination? Combination;
    }
}
