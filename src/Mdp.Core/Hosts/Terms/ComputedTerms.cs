using System.Reflection;

namespace Mdp.Core.Hosts;

/// <summary>A term whose value the host's code gives, from its own copy of what it reads. Where that code throws, there is no value.</summary>
internal abstract class ComputedTerm(string text, Shape shape, Term? owner, int effort) : Term(text, shape, owner, effort)
{
    public sealed override bool IsComputed => true;

    /// <summary>Whether it ever had no value for that reason. Exported code must then expect the same.</summary>
    protected bool HasThrown { get; private set; }

    public sealed override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        var written = new int[Shape.Width];
        cells = written;
        try
        {
            if (!TryCompute(state, kind, out var value))
            {
                return false;
            }

            Shape.Codec.WriteObject(value, written);
            return true;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            HasThrown = true;
            return false;
        }
    }

    protected abstract bool TryCompute(ReadOnlySpan<int> state, ChoiceKind? kind, out object? value);
}

/// <summary>A property that has no field behind it, such as <c>bool IsStale => ...</c>.</summary>
internal sealed class PropertyTerm(Term owner, PropertyInfo property, Shape shape)
    : ComputedTerm(owner.Prefix + property.Name, shape, owner, effort: 1)
{
    private readonly MethodInvoker getter = MethodInvoker.Create(property.GetMethod!);

    public override string MemberPath => TypeUse.Join(Owner!.MemberPath, property.Name);

    public override string Code(CodeScope scope)
    {
        scope.MayThrow |= HasThrown;
        return $"{scope.NotNull(Owner!)}.{CSharpText.Escape(property.Name)}";
    }

    protected override bool TryCompute(ReadOnlySpan<int> state, ChoiceKind? kind, out object? value)
    {
        var instance = Owner!.TryRead(state, kind, out var cells) ? Owner.Shape.Codec.ReadObject(cells) : null;
        value = instance is null ? null : getter.Invoke(instance);
        return instance is not null;
    }
}

/// <summary>A feature that the host named.</summary>
/// <param name="Name">Its name in trees.</param>
/// <param name="Shape">The shape of its value.</param>
/// <param name="Compute">Its value for a state and an action.</param>
/// <param name="ReadsAction">Whether it looks at the action.</param>
internal sealed record NamedFeature(string Name, Shape Shape, Func<object?, object?, object?> Compute, bool ReadsAction);

internal sealed class NamedTerm(NamedFeature feature, StateTerm root, ActionTerm? action)
    : ComputedTerm(feature.Name, feature.Shape, owner: null, effort: 0)
{
    public override string MemberPath => Text;

    public override bool ReadsState => true;

    public override bool ReadsChoice => feature.ReadsAction;

    public override string Code(CodeScope scope)
    {
        scope.MayThrow |= HasThrown;
        return $"{scope.ParameterFor(feature)}({CodeScope.State}{(ReadsChoice ? ", " + CodeScope.Action : "")})";
    }

    protected override bool TryCompute(ReadOnlySpan<int> state, ChoiceKind? kind, out object? value)
    {
        var isPresent = !ReadsChoice || kind?.Action is not null;
        value = isPresent
            ? feature.Compute(root.Shape.Codec.ReadObject(state), ReadsChoice ? action!.Shape.Codec.ReadObject(kind!.Action) : null)
            : null;
        return isPresent;
    }
}
