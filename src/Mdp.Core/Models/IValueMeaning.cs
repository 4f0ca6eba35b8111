namespace Mdp.Core;

/// <summary>What the values of a variable stand for, where a front end has packed something else into them, such as a collection.</summary>
internal interface IValueMeaning
{
    /// <summary>Whether a value means the same in every process, and is not the number of something stored.</summary>
    bool IsNumber { get; }

    string Format(int value);

    /// <summary>The parts that differ between two values, as in <c>Nodes[1].Role=Leader</c>.</summary>
    IEnumerable<string> Changes(string name, int before, int after);

    /// <summary>The paths inside the variable at which two values differ, as <c>[*].Role</c> is. The first is empty, for the whole.</summary>
    IEnumerable<string> MembersChanged(int before, int after);

    /// <summary>Leaves what lies at such a path as it was.</summary>
    PartKeeper KeeperOf(string path);

    /// <summary>The Booleans and enums inside a value, as in <c>[*].Role=Leader</c>.</summary>
    IEnumerable<string> CasesIn(int value);
}
