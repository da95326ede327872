package report

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
)

// A page is a report being written.
type page struct {
	*bufio.Writer
	Style
}

// margin is the column at which a labelled line's text starts.
const margin = 13

// line writes a labelled line, wrapped at spaces on a terminal. Users' text may be among args.
func (p page) line(label, format string, args ...any) {
	p.WriteString("  " + p.Faint(fmt.Sprintf("%-*s", margin-2, label)))
	p.wrap(margin, fmt.Sprintf(format, args...))
}

// wrap finishes a line whose first indent columns are written.
func (p page) wrap(indent int, words string) {
	width, used := p.width(), indent
	for word := range strings.SplitSeq(text.Printable(words), " ") {
		size := 1 + runewidth.StringWidth(word)
		if used > indent && used+size > width {
			fmt.Fprintf(p, "\n%*s", indent, "")
			used = indent
		}
		p.WriteString(" " + word)
		used += size
	}
	p.WriteByte('\n')
}

// head writes a report's first line, and below it the sentence, unless that is empty.
func (p page) head(name string, verdict runtime.Verdict, sentence string) {
	if fmt.Fprintf(p, "%s: %s\n", text.Printable(name), p.Verdict(verdict)); sentence != "" {
		p.WriteByte(' ')
		p.wrap(1, sentence)
	}
}

// advice writes what to try. A command has a line of its own, unwrapped, to be pasted.
func (p page) advice(list []Advice) {
	for _, a := range list {
		if p.line("try", "%s", a.Why); a.Command != "" {
			fmt.Fprintf(p, "%*s   %s\n", margin, "", text.Printable(a.Command))
		}
	}
}

// Text writes s for people.
func (s Spec) Text(w io.Writer, style Style) error {
	p := page{bufio.NewWriter(w), style}
	p.head(s.Spec, s.Verdict, s.sentence())
	if s.Level > 0 {
		p.line("wanted", "%s", gate(s.Level, s.Outcome))
	}
	p.line("robustness", "%s %s", Interval(s.Lower, s.Upper), s.when())
	if s.Lower == s.Upper && s.LowerCause == s.UpperCause {
		p.line("arises", "%s", s.origin(s.Lower, s.LowerCause))
	} else {
		p.line("lower", "%s", s.origin(s.Lower, s.LowerCause))
		p.line("upper", "%s", s.origin(s.Upper, s.UpperCause))
	}
	if s.Short {
		p.line("missing", "%s", s.shortfall())
	}
	p.guarantees(s)
	if s.Explanation != nil {
		p.explanation(s.Explanation)
	}
	p.advice(AdviceOf(s.Advice, s.Command))
	if s.Series != nil {
		p.series(s.Series)
	}
	return p.Flush()
}

// sentence says how likely the spec is to hold. A trace has no such sentence.
func (s Spec) sentence() string {
	switch {
	case s.Guarantee.Repeats > 0:
		return "The tube's guarantee is void, so this does not tell how likely a new trajectory is to satisfy it."
	case s.Probability != nil:
		return Likelihood(*s.Probability, "a new trajectory")
	case s.Tube.IsTrace():
		return ""
	case s.observed() && s.Guaranteed:
		return fmt.Sprintf("With confidence 1 − %v, such a prediction is wrong with probability at most %s, on average over all observations rather than for this one.",
			s.Guarantee.Beta, Risk(s.Guarantee.Epsilon))
	}
	return "The tube carries no guarantee, so this does not tell how likely a new trajectory is to satisfy it."
}

func (s Spec) observed() bool { return s.Tube.Given() > 0 || s.Tube.Observed() > 0 }

// guarantees writes what the sentence rests on. Each is given by its ε, so that
// the sentence has the only probability.
func (p page) guarantees(s Spec) {
	switch g := s.Guarantee; {
	case g.Repeats > 0:
		p.line("guarantee", "void, unless the holdout's repeats are natural; then ε = %s at β = %v", Risk(g.Epsilon), g.Beta)
	case s.Guaranteed && g.Epsilon >= 1:
		p.line("guarantee", "none, since ε is 1")
	case s.Guaranteed:
		p.line("guarantee", "ε = %s at β = %v: the risk of a robustness outside this interval, at the sampled times", Risk(g.Epsilon), g.Beta)
	case s.Deterministic:
		p.line("guarantee", "deterministic: the tube encloses every trajectory, so this holds for all of them")
	case s.Tube.IsTrace():
		p.line("guarantee", "none: this is the result of one trace")
	default:
		p.line("guarantee", "none: this speaks only of trajectories inside the tube")
	}
	if (s.Guaranteed || s.Deterministic) && slices.ContainsFunc(s.Atoms, func(a runtime.Atom) bool { return a.Centered }) {
		if s.Tube.Modes() > 1 {
			p.line("", "(center(…) is each mode's own, the same for every trajectory in it)")
		} else {
			p.line("", "(center(…) is the tube's own, the same for every trajectory)")
		}
	}
	if s.Estimated {
		p.line("estimate", "ε ≈ %s at β = %v, assuming that the true extremes arise at these times", Risk(s.Characteristic.Epsilon), s.Characteristic.Beta)
	}
	if b := s.Best; b != nil && b.Epsilon < 0.99 && b.Repeats == 0 { // below 1% it is not worth a line
		scale := format(rounded(b.Scale, 6, -1), 6)
		if b.Scale > 1e6 {
			scale = "a million"
		}
		where := ""
		if s.Tube.Modes() > 1 {
			where = fmt.Sprintf(" in %d of %d modes", b.Modes, s.Tube.Modes())
		}
		p.line("best", "ε = %s: it is %s%s with the sets scaled by %s, which leaves out %d of %d holdout trajectories", Risk(b.Epsilon), b.Verdict, where, scale, b.Misses, b.Samples)
	}
	p.conditions(s)
}

// conditions writes what the guarantees are about, where that is not simply the sampled system.
func (p page) conditions(s Spec) {
	if about := Prepared(s.Tube.Preparation()); about != "" && !s.Tube.IsTrace() {
		p.line("about", "%s", about)
	}
	if note := ShiftNote(s.Shift); note != "" && (s.Guaranteed || s.Probability != nil) {
		p.line("shift", "%s", note)
	}
}

func (s Spec) when() string {
	when := "at t = " + Time(s.Time)
	if end, ok := s.until(); ok {
		return when + ", looking up to t = " + Time(end)
	}
	if s.Behind == 0 && s.Ahead == 0 && s.Tube.Len() > 1 && len(s.Atoms) > 0 {
		return when + " only; G (…) would cover every step"
	}
	return when
}

func (s Spec) origin(bound float64, c runtime.Cause) string {
	switch {
	case c.Atom != "" && s.Tube.Modes() > 1:
		return fmt.Sprintf("at t = %s in mode %d, from %s", Time(c.Time), c.Mode, c.Atom)
	case c.Atom != "":
		return fmt.Sprintf("at t = %s, from %s", Time(c.Time), c.Atom)
	case s.Short && math.IsInf(bound, 0) && s.Lower != s.Upper:
		return "past the end of the tube, where nothing is known"
	}
	return "from a constant, or where there is no step to look at"
}

func (s Spec) shortfall() string {
	looks := "the spec looks a step past the tube's end"
	if s.Tube.Preparation().Cut && math.IsInf(s.Ahead, 1) {
		looks = "the runs went on after the last step, and the spec looks to their end"
	} else if s.Missing > 0 {
		looks = "the spec looks " + format(s.Missing, 6) + " past the tube's end"
	}
	if s.Verdict != runtime.Undefined {
		return looks + ", but the verdict is settled"
	}
	return looks + "; --end clip ignores that part"
}

func (p page) series(points []runtime.Point) {
	const row = "  %-18s %-30s %s\n"
	fmt.Fprintf(p, "\n"+row, "t", "robustness", "verdict")
	for _, point := range points {
		fmt.Fprintf(p, row, Time(point.Time), Interval(point.Lower, point.Upper), p.Verdict(point.Verdict))
	}
}
