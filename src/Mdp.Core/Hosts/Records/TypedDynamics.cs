using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>Dynamics whose actions are the host's values. Each value is a kind of choice, whose label is its case.</summary>
internal sealed class TypedDynamics<TState, TAction> : RecordDynamics<TState>
{
    private readonly Func<TState, IEnumerable<IChoice<TState, TAction>>> choices;
    private readonly Codec<TAction> actions;
    private readonly ConcurrentDictionary<int[], int>.AlternateLookup<ReadOnlySpan<int>> numbers =
        new ConcurrentDictionary<int[], int>(new CellsComparer()).GetAlternateLookup<ReadOnlySpan<int>>();

    public TypedDynamics(StateCodec<TState> codec, Func<TState, IEnumerable<IChoice<TState, TAction>>> choices)
        : base(codec)
    {
        (this.choices, ActionShape) = (choices, codec.Shapes.Of(typeof(TAction), "action"));
        actions = (Codec<TAction>)ActionShape.Codec;
    }

    public Shape ActionShape { get; }

    public TAction ActionOf(ChoiceKind kind) =>
        actions.Read(kind.Action ?? throw new ArgumentException("This is no choice of this model.", nameof(kind)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void WriteChoices(TState state, ChoiceWriter writer)
    {
        var (used, count) = (writer.Scratch(16), 0);
        Span<int> cells = stackalloc int[ActionShape.Width];
        foreach (var choice in choices(state) ?? throw writer.Fault("the function of choices returned null"))
        {
            WriteAction((choice ?? throw writer.Fault("the next choice is null")).Action, cells, writer);
            Begin(numbers.TryGetValue(cells, out var kind) ? kind : NewKind(cells.ToArray()), ref used, count++, writer);
            for (var (branch, branches) = (0, choice.BranchCount); branch < branches; branch++)
            {
                AddBranch(choice.ProbabilityAt(branch), choice.SuccessorAt(branch), writer);
            }
        }
    }

    private static string LabelOf(Shape shape, int[] cells) => shape switch
    {
        UnionShape union => union.CaseOf(cells[0])!.Name,
        TextShape text => text.TextOf(cells[0]),
        ScalarShape => shape.Format(cells),
        RecordShape { IsTuple: false } => CSharpText.NameOf(shape.Type),
        _ => "Action",
    };

    private void WriteAction(TAction action, Span<int> cells, ChoiceWriter writer)
    {
        ValueFault fault;
        try
        {
            actions.Write(action ?? throw writer.Fault("the next choice's action is null"), cells);
            return;
        }
        catch (ValueFault thrown)
        {
            fault = thrown;
        }

        throw writer.Fault($"in the next choice, {fault.Describe("action", ActionShape, action)}");
    }

    private int NewKind(int[] cells)
    {
        var label = LabelOf(ActionShape, cells);
        return numbers.Dictionary.GetOrAdd(cells, _ => Kinds.Add(label, cells, ActionShape is TextShape ? label : ActionShape.Format(cells)));
    }
}
