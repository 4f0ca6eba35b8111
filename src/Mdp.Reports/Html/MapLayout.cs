using System.Numerics;
using Mdp.Core;

namespace Mdp.Reports;

/// <summary>One side of a map.</summary>
/// <param name="Variable">The variable.</param>
/// <param name="Index">Its place in the state.</param>
/// <param name="Values">Its values, in the order in which they are drawn.</param>
internal sealed record Axis(Variable Variable, int Index, int[] Values)
{
    public int ValueIn(StateSpace space, int state) => space.Layout.Read(space.KeyOf(state), Index);

    public Axis Reversed() => this with { Values = [.. Values.Reverse()] };
}

/// <summary>Turns a map so that choices that are named for a direction move that way on the page, and gives those their arrows.</summary>
internal sealed class MapLayout
{
    private readonly Dictionary<string, Vector2> moves = [];

    public MapLayout(StateSpace space, List<int> states, Axis first, Axis second)
    {
        states.ForEach(state => AddMoves(space, state, first, second));
        var turns = from swaps in (bool[])[false, true]
                    from across in (int[])[1, -1]
                    from down in (int[])[1, -1]
                    select new Turn(swaps, across, down);
        var best = turns.MaxBy(turn => moves.Sum(move => Vector2.Dot(turn.Of(move.Value), DirectionOf(move.Key))))!;
        var (columns, rows) = best.Swaps ? (second, first) : (first, second);
        Columns = best.Across > 0 ? columns : columns.Reversed();
        Rows = best.Down > 0 ? rows : rows.Reversed();
        moves = moves.ToDictionary(move => move.Key, move => best.Of(move.Value));
    }

    public Axis Columns { get; }

    public Axis Rows { get; }

    /// <summary>An arrow, if a choice is named for a direction, moves that way, and is the only one that does.</summary>
    public string? ArrowOf(string name)
    {
        var direction = DirectionOf(name);
        var isTrue = Vector2.Dot(moves.GetValueOrDefault(name), direction) > 0 && moves.Keys.Count(other => DirectionOf(other) == direction) == 1;
        return !isTrue ? null : (direction.X, direction.Y) switch { (1, _) => "→", (-1, _) => "←", (_, 1) => "↓", _ => "↑" };
    }

    private static Vector2 DirectionOf(string name) => string.Concat(name.Where(char.IsLetter)).ToUpperInvariant() switch
    {
        "RIGHT" or "EAST" => Vector2.UnitX,
        "LEFT" or "WEST" => -Vector2.UnitX,
        "DOWN" or "SOUTH" => Vector2.UnitY,
        "UP" or "NORTH" => -Vector2.UnitY,
        _ => Vector2.Zero,
    };

    /// <summary>Adds each choice's mean step to a neighbouring cell. A jump, such as back to the start, says nothing of direction.</summary>
    private void AddMoves(StateSpace space, int state, Axis first, Axis second)
    {
        var graph = space.Graph;
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            var name = space.Kinds[space.KindOf(choice)].ToString();
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var step = graph.Target[branch] == space.EndState ? Vector2.Zero : PlaceOf(graph.Target[branch]) - PlaceOf(state);
                moves[name] = moves.GetValueOrDefault(name) + (step.Length() < 2 ? step * (float)graph.Probability[branch] : Vector2.Zero);
            }
        }

        Vector2 PlaceOf(int own) => new(first.ValueIn(space, own), second.ValueIn(space, own));
    }

    private sealed record Turn(bool Swaps, int Across, int Down)
    {
        public Vector2 Of(Vector2 move) => (Swaps ? new Vector2(move.Y, move.X) : move) * new Vector2(Across, Down);
    }
}
