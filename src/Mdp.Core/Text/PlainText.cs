using System.Globalization;
using System.Text;

namespace Mdp.Core;

/// <summary>Keeps a name from a model from acting on whatever shows it.</summary>
internal static class PlainText
{
    /// <summary>The text on one line, with control characters, direction marks and broken Unicode spelt out.</summary>
    public static string Of(string text)
    {
        var plain = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            plain.Append(rune.Value switch
            {
                '\n' => "\\n",
                '\t' => " ",
                _ when IsUnsafe(rune) => $"\\x{rune.Value:x2}",
                _ => rune.ToString(),
            });
        }

        return plain.ToString();
    }

    private static bool IsUnsafe(Rune rune)
    {
        var category = Rune.GetUnicodeCategory(rune);
        var changesDirection = rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);
        var isNoCharacter = rune.Value is 0xFFFE or 0xFFFF;
        return category is UnicodeCategory.Control or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator
            || changesDirection || isNoCharacter;
    }
}
