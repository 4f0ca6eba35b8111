using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Mdp.Core;

namespace Mdp.TextInput;

/// <summary>A JSON value that knows its path and line, so that every complaint about it names the place.</summary>
internal sealed class JsonValue
{
    public const int MostDepth = 20_000;

    /// <summary>Of a path with more steps than the first of these, a message shows only the first and the last few.</summary>
    private const int LongestPath = 24, FirstShown = 16, LastShown = 6;

    private readonly JsonElement element;
    private readonly Source source;
    private readonly JsonValue? parent;
    private readonly string? key;
    private readonly int index;

    private JsonValue(JsonElement element, Source source, JsonValue? parent, string? key, int index)
    {
        this.element = element;
        this.source = source;
        this.parent = parent;
        this.key = key;
        this.index = index;
    }

    public JsonValueKind Kind => element.ValueKind;

    public string RawText => element.GetRawText();

    public string Path
    {
        get
        {
            var steps = new List<string>();
            for (var at = this; at.parent is not null; at = at.parent)
            {
                steps.Add(at.key is null ? $"[{at.index}]" : "." + at.key);
            }

            steps.Reverse();
            return "$" + string.Concat(steps.Count > LongestPath ? [.. steps.Take(FirstShown), "…", .. steps.TakeLast(LastShown)] : steps);
        }
    }

    public SourcePlace Place => source.PlaceOf(Offset);

    public int LastLine => source.PlaceOf(Offset + JsonMarshal.GetRawUtf8Value(element).Length).Line;

    public string Text => Kind == JsonValueKind.String ? Unescaped(() => element.GetString()!) : throw Fault("expected a string");

    public int Integer =>
        Kind == JsonValueKind.Number && element.TryGetDouble(out var value) && double.IsInteger(value) && value is >= int.MinValue and <= int.MaxValue
        ? (int)value
        : throw Fault("expected a whole number of at most 32 bits");

    public double Number =>
        Kind == JsonValueKind.Number && element.TryGetDouble(out var value) && double.IsFinite(value) ? value : throw Fault("expected a number");

    public bool Boolean => Kind is JsonValueKind.True or JsonValueKind.False ? element.GetBoolean() : throw Fault("expected true or false");

    public IEnumerable<JsonValue> Items => Kind == JsonValueKind.Array
        ? element.EnumerateArray().Select((item, at) => new JsonValue(item, source, this, null, at))
        : throw Fault("expected an array");

    public IEnumerable<(string Key, JsonValue Value)> Members => Kind == JsonValueKind.Object
        ? element.EnumerateObject().Select(member => (Key: Unescaped(() => member.Name), member.Value))
            .Select(member => (member.Key, new JsonValue(member.Value, source, this, member.Key, 0)))
        : throw Fault("expected an object");

    private int Offset => source.Bytes.AsSpan().Overlaps(JsonMarshal.GetRawUtf8Value(element), out var offset) ? offset : 0;

    public JsonValue this[string name] => Find(name) ?? throw Fault($"the key \"{name}\" is missing");

    public static JsonValue Parse(string text, string file)
    {
        var source = new Source(file, Encoding.UTF8.GetBytes(WithPlainSpaces(text)));
        try
        {
            var options = new JsonDocumentOptions
            {
                MaxDepth = MostDepth,
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
                AllowDuplicateProperties = false,
            };
            return new JsonValue(JsonDocument.Parse(source.Bytes, options).RootElement, source, null, null, 0);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var place = error is JsonException { LineNumber: { } line, BytePositionInLine: { } column }
                ? new SourcePlace(file, (int)line + 1, (int)column + 1)
                : new SourcePlace(file);
            var cause = source.FollowsDecimalComma(place) ? "a number has a decimal comma; write a point" : error.Message.Split(" LineNumber:")[0];
            throw new InputException($"this is not valid JSON: {cause}", place);
        }
    }

    /// <summary>A member of an object; null if it is missing, or is null in the file.</summary>
    public JsonValue? Find(string name)
    {
        if (Kind != JsonValueKind.Object)
        {
            throw Fault("expected an object");
        }

        var isGiven = element.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null;
        return isGiven ? new JsonValue(value, source, this, name, 0) : null;
    }

    /// <summary>The items of an array that may be left out.</summary>
    public IEnumerable<JsonValue> List(string name) => Find(name)?.Items ?? [];

    public InputException Fault(string message) => new($"{message} (at {Path})", Place);

    public UnsupportedInputException Refuse(string feature) => new($"{feature} is not supported (at {Path})", Place);

    /// <summary>Turns non-breaking spaces between tokens into spaces, and leaves those in strings.</summary>
    private static string WithPlainSpaces(string text)
    {
        if (!text.Contains('\u00A0', StringComparison.Ordinal))
        {
            return text;
        }

        var letters = text.ToCharArray();
        var inString = false;
        for (var i = 0; i < letters.Length; i++)
        {
            inString ^= letters[i] == '"';
            letters[i] = letters[i] == '\u00A0' && !inString ? ' ' : letters[i];
            i += letters[i] == '\\' ? 1 : 0;
        }

        return new string(letters);
    }

    private string Unescaped(Func<string> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            throw Fault("a string is not valid Unicode");
        }
    }

    private sealed class Source(string file, byte[] bytes)
    {
        private List<int>? lineStarts;

        public byte[] Bytes => bytes;

        private List<int> Starts => lineStarts ??= [0, .. Enumerable.Range(1, bytes.Length).Where(at => bytes[at - 1] == '\n')];

        /// <summary>Whether there is a digit at a place, with a digit and a comma just before it.</summary>
        public bool FollowsDecimalComma(SourcePlace place)
        {
            var at = Starts.ElementAtOrDefault(place.Line - 1) + place.Column - 1;
            return at >= 2 && at < bytes.Length
                && bytes[at - 1] == ',' && char.IsAsciiDigit((char)bytes[at]) && char.IsAsciiDigit((char)bytes[at - 2]);
        }

        public SourcePlace PlaceOf(int offset)
        {
            var found = Starts.BinarySearch(offset);
            var line = found >= 0 ? found : ~found - 1;
            return new SourcePlace(file, line + 1, offset - Starts[line] + 1);
        }
    }
}
