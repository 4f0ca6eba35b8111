using System.Collections;
using System.Text.Json;
using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What became of one of several properties: a result, or a refusal.</summary>
public sealed class PropertyAnswer
{
    internal PropertyAnswer(string name, string property, CheckResult? result, InputException? refusal)
    {
        Name = name;
        Property = property;
        Result = result;
        Refusal = refusal;
    }

    /// <summary>The property's name, or else its number from 1.</summary>
    public string Name { get; }

    /// <summary>The property as text.</summary>
    public string Property { get; }

    /// <summary>The result; <see langword="null"/> if the property was refused.</summary>
    public CheckResult? Result { get; }

    /// <summary>Why the property was refused, if it was.</summary>
    public InputException? Refusal { get; }
}

/// <summary>The answers to all of a model's properties, in their order. Immutable.</summary>
public sealed class CheckResults : IReadOnlyList<PropertyAnswer>
{
    private readonly IReadOnlyList<PropertyAnswer> answers;

    internal CheckResults(IEnumerable<PropertyAnswer> answers) => this.answers = [.. answers];

    /// <inheritdoc/>
    public int Count => answers.Count;

    /// <inheritdoc/>
    public PropertyAnswer this[int index] => answers[index];

    /// <inheritdoc/>
    public IEnumerator<PropertyAnswer> GetEnumerator() => answers.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The results as the JSON object of the command line.</summary>
    public string ToJson() => JsonText.Write(writer =>
    {
        writer.WriteStartObject();
        writer.WriteStartArray("results");
        foreach (var answer in answers)
        {
            writer.WriteStartObject();
            writer.WriteString("name", answer.Name);
            Write(answer, writer);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        writer.WriteEndObject();
    });

    /// <summary>The results in words, one after another.</summary>
    public override string ToString() =>
        string.Join('\n',
            answers.Select(answer => answer.Result?.ToString() ?? $"{PlainText.Of(answer.Property)} is refused: {answer.Refusal!.Message}"));

    private static void Write(PropertyAnswer answer, Utf8JsonWriter writer)
    {
        if (answer.Result is null)
        {
            writer.WriteString("property", answer.Property);
            writer.WriteString("refused", answer.Refusal!.Message);
            return;
        }

        using var own = JsonDocument.Parse(answer.Result.ToJson());
        foreach (var member in own.RootElement.EnumerateObject())
        {
            member.WriteTo(writer);
        }
    }
}

