namespace Mdp.Core;

/// <summary>What the values of a variable stand for, where a front end has packed something else into them, such as a collection.</summary>
internal interface IValueMeaning
{
    /// <summary>Whether a value means the same in every process, and is not the number of something stored.</summary>
    bool IsNumber { get; }

    string Format(int value);

    /// <summary>The parts that differ between two values, as in <c>Nodes[1].Role=Leader</c>.</summary>
    IEnumerable<string> Changes(string name, int before, int after);
}
