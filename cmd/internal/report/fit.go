package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime/tailor"
)

// Fit is what fit and certify have to say. Certify sets only Tube and Certificate of Built.
type Fit struct {
	fit.Built
	SplitSeed *uint64 // nil if the holdout was given
	Target    float64 // the ε that was asked for, or 0
	Output    string  // the file that was written, or ""

	For *tailor.Choice // nil unless the tube was fitted for specs
}

// A lineWriter writes one labelled line of a Fit.
type lineWriter func(label, format string, args ...any)

// Text writes r for people.
func (r Fit) Text(w io.Writer) error {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-10s %s\n", label, text.Printable(fmt.Sprintf(format, args...)))
	}
	if held := r.Certificate.Guarantee.Samples; r.SplitSeed != nil {
		line("split", "%s at random (seed %d): %d to fit, %d held out", text.Count(r.Training+held, "trajectory"), *r.SplitSeed, r.Training, held)
	}
	if r.Training > 0 {
		r.sets(line)
		r.choice(line)
	}
	if prepared := Prepared(r.Tube.Preparation()); prepared != "" {
		line("about", "%s", prepared)
	}
	r.certificate(line)
	if r.Report.Advice != nil {
		line("note", "%s", Message(r.Report.Advice))
	}
	if r.Output != "" && r.Output != "-" {
		line("wrote", "%s", r.Output)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// sets describes what was fitted.
func (r Fit) sets(line lineWriter) {
	noun := r.Report.Shape.String()
	if r.Report.Shape == fit.Covariance {
		noun += " ellipsoid"
	}
	sets := text.Count(r.Tube.Len(), noun)
	if modes := r.Tube.Modes(); modes > 1 {
		sets = fmt.Sprintf("%d modes of %s", modes, sets)
	}
	line("fitted", "%s in %s to %s%s", sets, text.Count(r.Tube.Dim(), "dimension"), text.Count(r.Training, "trajectory"), r.optimality())
	if runs := r.Report.Modes; len(runs) > 1 {
		line("modes", "%d to %d training runs each", slices.Min(runs), slices.Max(runs))
	}
	if names := r.Tube.Names(); names != nil {
		line("states", "%s", text.List(names))
	}
	if steps := r.Tube.Given(); steps > 0 {
		line("given", "%s, up to time %s, which check needs as --observed", text.Count(steps, "step"), Time(r.Tube.Times()[steps-1]))
	}
	if flat := r.flatness(); flat != "" {
		line("flat", "%s", flat)
	}
}

// certificate says what the holdout showed.
func (r Fit) certificate(line lineWriter) {
	c, g, atMost := r.Certificate, r.Certificate.Guarantee, ""
	if r.Target != 0 {
		note := ""
		if c.Scale < 1 && r.Training > 0 {
			note = "; some training points are now outside"
		}
		line("scaled", "by %.6g, for ε ≤ %v%s", c.Scale, r.Target, note)
		atMost = "at most "
	}
	line("misses", "%s%d of %d holdout trajectories leave the tube: ε = %s", atMost, g.Misses, g.Samples, Risk(g.Epsilon))
	byMisses := func(a, b reach.Guarantee) int { return a.Misses - b.Misses }
	if least, most := slices.MinFunc(c.Steps, byMisses), slices.MaxFunc(c.Steps, byMisses); least != most {
		line("each step", "%d to %d misses: ε = %s to %s", least.Misses, most.Misses, Risk(least.Epsilon), Risk(most.Epsilon))
	} else {
		line("each step", "%s: ε = %s", text.Count(least.Misses, "miss"), Risk(least.Epsilon))
	}
	event := "a new trajectory stays in the tube"
	if r.Tube.Given() > 0 {
		event += " that its own first steps place"
	}
	line("guarantee", "%s", Promise(g, event))
}

func (r Fit) optimality() string {
	switch {
	case slices.ContainsFunc(r.Report.Warnings, func(w fit.Warning) bool { return w.Kind == fit.NotOptimal }):
		return ", stopping short of the smallest"
	case r.Report.Steps == nil || r.Tube.Modes() > 1 || slices.ContainsFunc(r.Report.Steps, func(s fit.Step) bool { return math.IsNaN(s.Gap) }):
		return ""
	}
	return ", each the smallest to within 0.05% of its volume"
}

func (r Fit) flatness() string {
	isFlat := func(s fit.Step) bool { return s.Flat > 0 }
	observed := min(r.Tube.Given(), len(r.Report.Steps)) // those steps are points
	first := slices.IndexFunc(r.Report.Steps[observed:], isFlat)
	if first < 0 {
		return ""
	}
	first += observed
	message := fmt.Sprintf("the samples do not vary in %s at time %s", text.Count(r.Report.Steps[first].Flat, "direction"), Time(r.Tube.Times()[first]))
	later := 0
	for _, step := range r.Report.Steps[first+1:] {
		if isFlat(step) {
			later++
		}
	}
	if later > 0 {
		message += fmt.Sprintf(", and are flat at %s too", text.Count(later, "later step"))
	}
	return message
}

type fitJSON struct {
	Guarantee   *Guarantee    `json:"guarantee"`
	Scale       *float64      `json:"scale,omitempty"`
	Shape       string        `json:"shape,omitempty"`
	Training    int           `json:"training,omitempty"`
	SplitSeed   *uint64       `json:"split_seed,omitempty"`
	Modes       int           `json:"modes,omitempty"`
	Given       int           `json:"given_steps,omitempty"`
	Preparation *Preparation  `json:"preparation,omitempty"`
	For         *choiceJSON   `json:"for,omitempty"`
	Advice      string        `json:"advice,omitempty"`
	Steps       []fitStepJSON `json:"steps"`
	Warnings    []string      `json:"warnings"`
}

type fitStepJSON struct {
	T         float64 `json:"t"`
	Epsilon   float64 `json:"epsilon"`
	Misses    int     `json:"misses"`
	LogVolume *Float  `json:"log_volume,omitempty"`
	Gap       *Float  `json:"gap,omitempty"`
	Flat      int     `json:"flat,omitempty"`
}

// JSON writes r for programs.
func (r Fit) JSON(w io.Writer) error {
	c := r.Certificate
	result := fitJSON{Guarantee: GuaranteeOf(c.Guarantee), Training: r.Training, SplitSeed: r.SplitSeed, Warnings: []string{}}
	for _, warning := range r.Warnings() {
		result.Warnings = append(result.Warnings, Message(warning.Err()))
	}
	if p := r.Tube.Preparation(); Prepared(p) != "" {
		result.Preparation = new(Preparation(p))
	}
	if r.Training > 0 {
		result.Shape = r.Report.Shape.String()
	}
	if r.Tube.Modes() > 1 {
		result.Modes = r.Tube.Modes()
	}
	result.Given, result.Advice = r.Tube.Given(), Message(r.Report.Advice)
	result.For = choiceOf(r.For)
	if r.Target != 0 {
		result.Scale = &c.Scale
	}
	for i, t := range r.Tube.Times() {
		result.Steps = append(result.Steps, fitStepJSON{T: t, Epsilon: c.Steps[i].Epsilon, Misses: c.Steps[i].Misses})
	}
	for i, fitted := range r.Report.Steps {
		step := &result.Steps[i]
		step.Flat = fitted.Flat
		step.LogVolume = new(Float(fitted.LogVolume + float64(r.Tube.Dim())*math.Log(c.Scale)))
		if !math.IsNaN(fitted.Gap) {
			step.Gap = new(Float(fitted.Gap))
		}
	}
	return Encode(w, result)
}
