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

// line writes a labelled line, wrapped at spaces on a terminal. Users' text may be among args.
func (p page) line(label, format string, args ...any) {
	const margin = 13
	p.WriteString("  " + p.Faint(fmt.Sprintf("%-*s", margin-2, label)))
	width, used := p.width(), margin
	for word := range strings.SplitSeq(text.Printable(fmt.Sprintf(format, args...)), " ") {
		size := 1 + runewidth.StringWidth(word)
		if used > margin && used+size > width {
			fmt.Fprintf(p, "\n%*s", margin, "")
			used = margin
		}
		p.WriteString(" " + word)
		used += size
	}
	p.WriteByte('\n')
}

// Text writes s for people.
func (s *Spec) Text(w io.Writer, style Style) error {
	p := page{bufio.NewWriter(w), style}
	fmt.Fprintf(p, "%s: %s\n", text.Printable(s.Name), style.Verdict(s.Verdict))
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
	p.line("guarantee", "%s", s.promise())
	if (s.Guaranteed || s.Deterministic) && slices.ContainsFunc(s.Atoms, func(a runtime.Atom) bool { return a.Centered }) {
		p.line("", "(center(…) is the tube's own, the same for every trajectory)")
	}
	if s.Estimated {
		p.line("estimate", "ε ≈ %s at β = %v, assuming that the true extremes arise at these times", Risk(s.Characteristic.Epsilon), s.Characteristic.Beta)
	}
	if b := s.Best; b != nil && b.Epsilon < 0.99 { // below 1% it is not worth a sentence
		scale := format(rounded(b.Scale, 6, -1), 6)
		if b.Scale > 1e6 {
			scale = "a million"
		}
		p.line("best", "%s", Promise(b.Guarantee, outcome(b.Verdict)))
		p.line("", "(it is %s with the sets scaled by %s, which leaves out %d of %d holdout trajectories)", b.Verdict, scale, b.Misses, b.Samples)
	}
	if s.Explanation != nil {
		p.explanation(s)
	}
	if s.Series != nil {
		p.series(s.Series)
	}
	return p.Flush()
}

func (s *Spec) when() string {
	when := "at t = " + Time(s.Time)
	if end, ok := s.until(); ok {
		return when + ", looking up to t = " + Time(end)
	}
	if s.behind == 0 && s.ahead == 0 && len(s.data.Times) > 1 && len(s.Atoms) > 0 {
		return when + " only; G (…) would cover every step"
	}
	return when
}

func (s *Spec) origin(bound float64, c runtime.Cause) string {
	switch {
	case c.Atom != "":
		return fmt.Sprintf("at t = %s, from %s", Time(c.Time), c.Atom)
	case s.Short && math.IsInf(bound, 0) && s.Lower != s.Upper:
		return "past the end of the tube, where nothing is known"
	}
	return "from a constant, or where there is no step to look at"
}

func (s *Spec) shortfall() string {
	looks := "the spec looks a step past the tube's end"
	if s.Missing > 0 {
		looks = "the spec looks " + format(s.Missing, 6) + " past the tube's end"
	}
	if s.Verdict != runtime.Undefined {
		return looks + ", but the verdict is settled"
	}
	return looks + "; --end clip ignores that part"
}

func outcome(v runtime.Verdict) string {
	switch v {
	case runtime.True:
		return "a new trajectory satisfies it"
	case runtime.False:
		return "a new trajectory violates it"
	}
	return "a new trajectory's robustness is in this interval"
}

func (s *Spec) promise() string {
	switch {
	case s.Guaranteed && s.Guarantee.Epsilon >= 1:
		return Promise(s.Guarantee, "")
	case s.Guaranteed:
		return Promise(s.Guarantee, outcome(s.Verdict)) + " (ε = " + Risk(s.Guarantee.Epsilon) + ", at the sampled times)"
	case s.Deterministic:
		return "deterministic: the tube encloses every trajectory, so this holds for all of them"
	case s.data.Sets == nil:
		return "none: this is the result of one trace"
	}
	return "none: the tube carries no guarantee, so this speaks only of trajectories inside it"
}

func (p page) series(points []runtime.Point) {
	const row = "  %-18s %-30s %s\n"
	fmt.Fprintf(p, "\n"+row, "t", "robustness", "verdict")
	for _, point := range points {
		fmt.Fprintf(p, row, Time(point.Time), Interval(point.Lower, point.Upper), p.Verdict(point.Verdict))
	}
}
