using System.Reflection;
using Mdp.Search;

namespace Mdp.Explain.Tests;

public class WorkTests
{
    [Test]
    public void Every_price_counts_in_64_bits()
    {
        const BindingFlags Prices = BindingFlags.Public | BindingFlags.Static;
        var types = typeof(Work).GetMethods(Prices)
            .SelectMany(price => price.GetParameters().Select(count => count.ParameterType).Append(price.ReturnType))
            .Concat(typeof(Work).GetFields(Prices).Select(price => price.FieldType));
        Assert.That(types.Distinct(), Is.SubsetOf([typeof(long), typeof(bool)]).And.Contain(typeof(long)));
    }

    [TestCase(100, 1000, true)]
    [TestCase(1000, 100, false)]
    [TestCase(null, 100, false)]
    public void The_budget_is_told_only_when_its_own_cap_ends_the_work(int? cap, int allowance, bool isTold)
    {
        var budget = new Budget { MaxWork = cap };
        var meter = WorkMeter.Within(budget, allowance);
        meter.Add(100);
        Assert.That((meter.MustStop, budget.WasWorkLimited), Is.EqualTo((false, false)));
        meter.Add(1);
        Assert.That((meter.MustStop, budget.WasWorkLimited), Is.EqualTo((true, isTold)));
    }

    [Test]
    public void An_interruption_lasts_until_the_meter_is_restarted()
    {
        var meter = new WorkMeter();
        meter.Restart(() => meter.Spent is > 0 and < 3_000_000);
        Assert.That(meter.MustStop, Is.False);
        for (var polls = 0; polls < 2; polls++)
        {
            meter.Add(2_000_000);
            Assert.That(meter.MustStop);
        }

        meter.Restart(() => false);
        Assert.That((meter.Spent, meter.MustStop), Is.EqualTo((0L, false)));
    }
}
