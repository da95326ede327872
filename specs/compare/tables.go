package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// tables returns the comparison as Markdown.
func (c *comparison) tables() string {
	var b strings.Builder
	row := func(cells ...string) { fmt.Fprintf(&b, "| %s |\n", strings.Join(cells, " | ")) }
	header := func(title string, cells ...string) {
		fmt.Fprintf(&b, "%s: %s\n\n", c.name, title)
		row(cells...)
		fmt.Fprintf(&b, "|%s\n", strings.Repeat("---|", len(cells)))
	}

	q := c.questions[c.featured]
	header("shapes, "+q.name, "Sets", "Interval", "Tube ε", "*Leave*", "Estimate", "*Outside*", "Best", "*Violate*")
	for i, a := range q.answers {
		row(shapes[i].String(), interval(a.Lower, a.Upper), epsilon(a.Guarantee), c.rate(c.left[i]),
			epsilon(a.Characteristic), c.rate(a.outside), a.bestClaim(), c.violate(q))
	}
	row("direct", interval(q.direct.Lower, q.direct.Upper), epsilon(q.direct.Guarantee), "", "", c.rate(q.outsideDirect), "", c.violate(q))

	b.WriteString("\n")
	header("ellipsoids against the direct approach", "Question", "Interval", "*Outside*", "Best", "*Violate*", "Direct interval", "Direct ε", "*Outside*")
	for _, q := range c.questions {
		a := q.answers[0]
		row(q.name, interval(a.Lower, a.Upper), c.rate(a.outside), a.bestClaim(), c.violate(q),
			interval(q.direct.Lower, q.direct.Upper), epsilon(q.direct.Guarantee), c.rate(q.outsideDirect))
	}

	b.WriteString("\n")
	header("characteristic times of the ellipsoids", "Question", "Times (s)", "Estimate", "*Match*")
	for _, q := range c.questions {
		a := q.answers[0]
		row(q.name, fmt.Sprintf("%g, %g", a.LowerCause.Time, a.UpperCause.Time), epsilon(a.Characteristic), c.rate(a.matching))
	}
	return b.String() + "\n"
}

func (a answer) bestClaim() string {
	if !a.hasBest {
		return "none"
	}
	return fmt.Sprintf("%v, %s", a.best.Verdict, epsilon(a.best.Guarantee))
}

// violate is the share of trajectories that violate the spec, a hull at any point.
func (c *comparison) violate(q *question) string { return c.rate(c.fresh - q.verdicts[runtime.True]) }

// rate gives a share of the fresh trajectories, as 0 or 1 only if it is that.
func (c *comparison) rate(count int) string {
	if count == 0 || count == c.fresh {
		return fmt.Sprint(count / c.fresh)
	}
	share := float64(count) / float64(c.fresh)
	if min(share, 1-share) < 1e-3 {
		return fmt.Sprintf("%.6f", share)
	}
	return fmt.Sprintf("%.4f", share)
}

// epsilon and interval round outward.
func epsilon(g reach.Guarantee) string { return fmt.Sprintf("%.4f", math.Ceil(g.Epsilon*1e4)/1e4) }

func interval(lower, upper float64) string {
	return fmt.Sprintf("[%.4f, %.4f]", math.Floor(lower*1e4)/1e4, math.Ceil(upper*1e4)/1e4)
}
