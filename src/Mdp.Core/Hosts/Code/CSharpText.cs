using System.Globalization;

namespace Mdp.Core.Hosts;

/// <summary>Names and literals as C# spells them.</summary>
internal static class CSharpText
{
    private const string Keywords =
        " abstract as base bool break byte case catch char checked class const continue decimal default delegate do double "
        + "else enum event explicit extern false finally fixed float for foreach goto if implicit in int interface internal is lock long namespace "
        + "new null object operator out override params private protected public readonly ref return sbyte sealed short sizeof stackalloc static "
        + "string struct switch this throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while ";

    public static bool IsNamePart(char letter) => char.IsLetterOrDigit(letter) || letter == '_';

    public static bool IsName(string text) => text.Length > 0 && !char.IsDigit(text[0]) && text.All(IsNamePart);

    public static string Escape(string name) => Keywords.Contains($" {name} ", StringComparison.Ordinal) ? "@" + name : name;

    public static string? KeywordFor(Type type) => (type.IsEnum ? TypeCode.Object : Type.GetTypeCode(type)) switch
    {
        TypeCode.Boolean => "bool",
        TypeCode.Int16 => "short",
        TypeCode.UInt16 => "ushort",
        TypeCode.Int32 => "int",
        TypeCode.UInt32 => "uint",
        TypeCode.Int64 => "long",
        TypeCode.UInt64 => "ulong",
        TypeCode.Char or TypeCode.SByte or TypeCode.Byte or TypeCode.String => type.Name.ToLowerInvariant(),
        _ => null,
    };

    public static string NameOf(Type type) => type.Name.Split('`')[0];

    public static string FullNameOf(Type type) =>
        TypeUse.Join(type.DeclaringType is { } outer ? FullNameOf(outer) : type.Namespace ?? "", NameOf(type));

    public static string Quote(string text, char mark) => mark + string.Concat(text.Select(unit => unit switch
    {
        _ when unit == mark || unit == '\\' => $"\\{unit}",
        (>= ' ' and <= '~') => unit.ToString(),
        _ when char.IsLetterOrDigit(unit) => unit.ToString(),
        _ => "\\u" + ((int)unit).ToString("x4", CultureInfo.InvariantCulture),
    })) + mark;
}
