using System.Numerics;
using DecisionDiagrams;

namespace Mdp.Explain.Benchmarks;

/// <summary>A liberal strategy as an explicit list and as a BDD, over the explored states that have choices and a value above 0.</summary>
internal static class StrategyDiagram
{
    /// <summary>The BDD holds the good pairs, with the variables in the model's order, high bits first, and the kind of choice last.</summary>
    public static (int Listed, int Nodes) SizesOf(Solution optimum, IPolicy strategy)
    {
        var (space, graph) = (optimum.Space, optimum.Space.Graph);
        var states = Enumerable.Range(0, space.Count)
            .Where(state => graph.End[state] > graph.First[state] && optimum.ValueOf(state).Lower > 0).ToList();
        var pairs = states.SelectMany(state => Enumerable.Range(graph.First[state], graph.End[state] - graph.First[state])
            .Where(choice => strategy.IsGood(state, choice)).Select(choice => (State: state, Kind: space.KindOf(choice)))).ToArray();
        var variables = space.Layout.Variables;
        var bits = variables.Select(variable => (uint)((long)variable.Max - variable.Min)).Append((uint)space.Kinds.Count - 1)
            .SelectMany((span, field) =>
                Enumerable.Range(0, 32 - BitOperations.LeadingZeroCount(span)).Reverse().Select(bit => (Field: field, Bit: bit))).ToArray();
        var manager = new DDManager<BDDNode>();
        var levels = Array.ConvertAll(bits, _ => manager.CreateBool());
        return (states.Count, manager.NodeCount(Build(pairs, 0)));

        DD Build(Span<(int State, int Kind)> rows, int level)
        {
            if (rows.IsEmpty || level == bits.Length)
            {
                return rows.IsEmpty ? manager.False() : manager.True();
            }

            var ((field, bit), ones) = (bits[level], 0);
            for (var i = 0; i < rows.Length; i++)
            {
                var value = field < variables.Count ? space.Layout.Read(space.KeyOf(rows[i].State), field) - variables[field].Min : rows[i].Kind;
                if ((value >> bit & 1) == 1)
                {
                    (rows[i], rows[ones]) = (rows[ones], rows[i]);
                    ones++;
                }
            }

            return manager.Ite(levels[level].Id(), Build(rows[..ones], level + 1), Build(rows[ones..], level + 1));
        }
    }
}
