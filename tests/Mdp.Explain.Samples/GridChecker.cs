using Mdp.Core;

namespace Mdp.Explain.Samples;

/// <summary>A host: a small model checker for a robot on slippery ground, with its own state type and its own solver.</summary>
internal sealed class GridChecker(int size)
{
    private static readonly (string Name, int X, int Y)[] Moves = [("north", 0, 1), ("east", 1, 0), ("south", 0, -1), ("west", -1, 0)];

    public int Size => size;

    public bool IsGoal(Cell cell) => cell == new Cell(size - 1, 0);

    /// <summary>A cliff runs along the bottom row, between the start and the goal.</summary>
    public bool IsCliff(Cell cell) => cell.Y == 0 && cell.X > 0 && !IsGoal(cell);

    /// <summary>A move goes as planned, or slips south, or drains the battery, which ends like the cliff.</summary>
    public IEnumerable<(double Probability, Cell Next)> Step(Cell cell, int move) =>
        [(0.89, Clamp(cell.X + Moves[move].X, cell.Y + Moves[move].Y)), (0.1, Clamp(cell.X, cell.Y - 1)), (0.01, new Cell(1, 0))];

    public Dictionary<Cell, double> Solve()
    {
        var values = Enumerable.Range(0, size * size).Select(i => new Cell(i % size, i / size))
            .ToDictionary(cell => cell, cell => IsGoal(cell) ? 1.0 : 0);
        for (var round = 0; round < 500; round++)
        {
            values = values.ToDictionary(entry => entry.Key, entry =>
                IsGoal(entry.Key) || IsCliff(entry.Key) ? entry.Value : Worth(values, entry.Key, BestMove(values, entry.Key)));
        }

        return values;
    }

    public int BestMove(Dictionary<Cell, double> values, Cell cell) => Enumerable.Range(0, Moves.Length).MaxBy(move => Worth(values, cell, move));

    private double Worth(Dictionary<Cell, double> values, Cell cell, int move) =>
        Step(cell, move).Sum(branch => branch.Probability * values[branch.Next]);

    private Cell Clamp(int x, int y) => new(Math.Clamp(x, 0, size - 1), Math.Clamp(y, 0, size - 1));

    internal readonly record struct Cell(int X, int Y);

    /// <summary>All that the host adds to get explanations.</summary>
    internal sealed class Adapter(GridChecker grid) : IModel
    {
        public IReadOnlyList<Variable> Variables { get; } = [new("x", 0, grid.Size - 1), new("y", 0, grid.Size - 1)];

        public static Cell CellOf(ReadOnlySpan<int> state) => new(state[0], state[1]);

        public void WriteInitialState(Span<int> state) => state.Clear();

        public ChoiceKind Describe(int kind) => new(Moves[kind].Name);

        public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
        {
            for (var move = 0; move < Moves.Length && !grid.IsCliff(CellOf(state)); move++)
            {
                writer.BeginChoice(move);
                foreach (var (probability, next) in grid.Step(CellOf(state), move))
                {
                    var successor = writer.AddBranch(probability);
                    (successor[0], successor[1]) = next;
                }
            }
        }
    }
}
