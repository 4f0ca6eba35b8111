namespace Mdp.Core.Hosts;

internal sealed class TextCodec(TextShape shape) : StoredCodec<string>(shape)
{
    protected override int Store(string value) => shape.IdOf(value);

    protected override string Make(StoredValue stored) => shape.TextOf(stored.Id);
}
