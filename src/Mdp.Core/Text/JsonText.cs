using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Mdp.Core;

/// <summary>JSON as every writer here makes it.</summary>
internal static class JsonText
{
    public static string Write(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(
            buffer, new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            write(writer);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    /// <summary>Writes a number, or the string "Infinity" or "-Infinity".</summary>
    public static void WriteValue(this Utf8JsonWriter writer, string key, double value)
    {
        if (double.IsFinite(value))
        {
            writer.WriteNumber(key, value);
        }
        else
        {
            writer.WriteString(key, value < 0 ? "-Infinity" : "Infinity");
        }
    }

    public static void WriteInterval(this Utf8JsonWriter writer, string key, Interval interval)
    {
        writer.WriteStartObject(key);
        writer.WriteValue("lower", interval.Lower);
        writer.WriteValue("upper", interval.Upper);
        writer.WriteEndObject();
    }
}
