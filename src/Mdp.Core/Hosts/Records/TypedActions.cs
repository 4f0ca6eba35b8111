using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>Actions that are the host's values. Each value is a kind of choice, whose label is its case.</summary>
internal sealed class TypedActions<TAction>(Shape shape) : ActionKinds<TAction>
{
    private readonly Codec<TAction> codec = (Codec<TAction>)shape.Codec;
    private readonly int width = shape.Width;
    private readonly ConcurrentDictionary<int[], int>.AlternateLookup<ReadOnlySpan<int>> numbers =
        new ConcurrentDictionary<int[], int>(new CellsComparer()).GetAlternateLookup<ReadOnlySpan<int>>();

    public override Shape Shape => shape;

    public override TAction ActionOf(ChoiceKind kind) =>
        codec.Read(kind.Action ?? throw new ArgumentException("This is no choice of this model.", nameof(kind)));

    public override ChoiceKind Describe(TAction action)
    {
        var cells = new int[width];
        codec.Write(action, cells);
        return new ChoiceKind(LabelOf(cells)) { Action = cells, ActionText = TextOf(cells) };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int FirstKindOf(TAction action, ChoiceWriter writer)
    {
        Span<int> cells = stackalloc int[width];
        if (codec.TryWrite(action ?? throw writer.Fault("the next choice's action is null"), cells, "action") is { } complaint)
        {
            throw writer.Fault($"in the next choice, {complaint}");
        }

        return numbers.TryGetValue(cells, out var kind) ? kind : NewKind(cells.ToArray());
    }

    private int NewKind(int[] cells) => numbers.Dictionary.GetOrAdd(cells, _ => Kinds.Add(LabelOf(cells), cells, TextOf(cells)));

    private string TextOf(int[] cells) => shape is TextShape ? LabelOf(cells) : shape.Format(cells);

    private string LabelOf(int[] cells) => shape switch
    {
        UnionShape union => union.CaseOf(cells[0])!.Name,
        TextShape text => text.TextOf(cells[0]),
        ScalarShape => shape.Format(cells),
        RecordShape { IsTuple: false } => CSharpText.NameOf(shape.Type),
        _ => "Action",
    };
}
