using System.Collections.Immutable;
using Mdp.Core;

namespace Mdp.Explain.Samples;

/// <summary>One term of Raft's election on three servers. A server that does not write its vote to disk can vote again after a restart.</summary>
public class LeaderElectionTests
{
    private const int Servers = 3;

    private enum Role
    {
        Follower,
        Candidate,
        Leader,
    }

    [Test]
    public void A_vote_that_a_restart_forgets_elects_two_leaders()
    {
        var model = Election(persistsVotes: false);
        var failure = Assert.Throws<BoundAssertionException>(() => HasOneLeaderAtMost(model).AssertHolds());

        var (run, policy) = (failure.Explanation!.RunOf(model), failure.Explanation!.PolicyFor(model));
        var restart = run.Single(step => step.Action is Restart);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(failure.Message, Does.Contain("`Restart` must keep `Nodes[*].VotedFor`").And.Contain(".Role=Leader"));
            Assert.That(restart.State.Nodes[((Restart)restart.Action).Node].VotedFor, Is.Not.Null);
            Assert.That(run.All(step => policy.GoodActions(step.State).Contains(step.Action)));
        }
    }

    [Test]
    public void Persisting_the_vote_mends_it() => Assert.DoesNotThrow(() => HasOneLeaderAtMost(Election(persistsVotes: true)).AssertHolds());

    private static Explainer HasOneLeaderAtMost(RecordModel<Cluster, Step> model) =>
        Explainer.For(model).Property(model.ProbabilityOf(s => s.Nodes.Count(node => node.Role == Role.Leader) > 1).AtMost(0));

    private static RecordModel<Cluster, Step> Election(bool persistsVotes) =>
        new(new Cluster([.. Enumerable.Repeat(new Server(Role.Follower, null, []), Servers)], RestartsLeft: 1), s => Steps(s, persistsVotes));

    private static IEnumerable<IChoice<Cluster, Step>> Steps(Cluster s, bool persistsVotes)
    {
        foreach (var (id, node) in s.Nodes.Index())
        {
            if (node is { Role: Role.Follower, VotedFor: null })
            {
                yield return Choice.Of(new Timeout(id), s.With(id, new Server(Role.Candidate, id, [id])));
            }

            foreach (var (voter, other) in s.Nodes.Index().Where(other => node.Role == Role.Candidate && other.Item.VotedFor is null))
            {
                // The vote is cast, and the reply may be lost.
                var (voted, votes) = (s.With(voter, other with { VotedFor = id }), node.Votes.Add(voter));
                var counted = voted.With(id, node with { Votes = votes, Role = votes.Count > Servers / 2 ? Role.Leader : Role.Candidate });
                yield return Choice.Random(new RequestVote(id, voter), (0.9, counted), (0.1, voted));
            }

            if (s.RestartsLeft > 0)
            {
                var restarted = new Server(Role.Follower, persistsVotes ? node.VotedFor : null, []);
                yield return Choice.Of(new Restart(id), s.With(id, restarted) with { RestartsLeft = s.RestartsLeft - 1 });
            }
        }
    }

    private sealed record Server(Role Role, int? VotedFor, ImmutableHashSet<int> Votes);

    private sealed record Cluster(ImmutableArray<Server> Nodes, int RestartsLeft)
    {
        public Cluster With(int id, Server node) => this with { Nodes = Nodes.SetItem(id, node) };
    }

    private abstract record Step;

    private sealed record Timeout(int Node) : Step;

    private sealed record RequestVote(int Candidate, int Voter) : Step;

    private sealed record Restart(int Node) : Step;
}
