package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
)

// fitReport is what fit and certify have to say.
type fitReport struct {
	// Only fit sets these.
	shape     fit.Shape
	training  reach.Layout
	fitted    fit.Report
	splitSeed *uint64 // nil if the holdout was given

	tube        *reach.Tube
	certificate fit.Certificate
	target      float64 // --epsilon, or 0
	output      string
}

func (r *fitReport) times() []float64 { return tube.Open((*tube.Sealed)(r.tube)).Times }

func (r *fitReport) warnings() []string {
	warnings := warningTexts(slices.Concat(r.fitted.Warnings, r.certificate.Warnings))
	if g := r.certificate.Guarantee; g.Misses == g.Samples && r.fitted.Steps != nil {
		warnings = append(warnings, "every holdout trajectory leaves the tube: there are too few to fit it, or the data is not read as meant (see pacstl info, and --axes)")
	}
	return warnings
}

func warningTexts(warnings []fit.Warning) []string {
	messages := []string{}
	for _, w := range warnings {
		messages = append(messages, w.Message)
	}
	return messages
}

func (r *fitReport) text() string {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-10s %s\n", label, fmt.Sprintf(format, args...))
	}
	g := r.certificate.Guarantee
	if r.splitSeed != nil {
		line("split", "%s at random (seed %d): %d to fit, %d held out", trajectories(r.training.Count+g.Samples), *r.splitSeed, r.training.Count, g.Samples)
	}
	if r.fitted.Steps != nil {
		line("fitted", "%s in %s to %s%s", countOf(len(r.fitted.Steps), r.shape.String()), countOf(r.training.Dim, "dimension"), trajectories(r.training.Count), r.optimality())
		if r.training.Names != nil {
			line("states", "%s", text.List(r.training.Names))
		}
		if flat := r.flatness(); flat != "" {
			line("flat", "%s", flat)
		}
	}
	if r.target != 0 {
		note := ""
		if r.certificate.Scale < 1 && r.fitted.Steps != nil {
			note = "; some training points are now outside"
		}
		line("scaled", "by %.6g, for ε ≤ %v%s", r.certificate.Scale, r.target, note)
		line("misses", "at most %d of %d holdout trajectories leave the tube: ε = %s", g.Misses, g.Samples, report.Risk(g.Epsilon))
	} else {
		line("misses", "%d of %d holdout trajectories leave the tube: ε = %s", g.Misses, g.Samples, report.Risk(g.Epsilon))
	}
	byMisses := func(a, b reach.Guarantee) int { return a.Misses - b.Misses }
	if least, most := slices.MinFunc(r.certificate.Steps, byMisses), slices.MaxFunc(r.certificate.Steps, byMisses); least != most {
		line("each step", "%d to %d misses: ε = %s to %s", least.Misses, most.Misses, report.Risk(least.Epsilon), report.Risk(most.Epsilon))
	} else {
		line("each step", "%s: ε = %s", countOf(least.Misses, "miss"), report.Risk(least.Epsilon))
	}
	line("guarantee", "%s", report.Promise(g, "a new trajectory stays in the tube"))
	if r.output != "" && r.output != "-" {
		line("wrote", "%s", text.Printable(r.output))
	}
	return b.String()
}

func (r *fitReport) optimality() string {
	switch {
	case slices.ContainsFunc(r.fitted.Warnings, func(w fit.Warning) bool { return w.Kind == fit.NotOptimal }):
		return ", stopping short of the smallest"
	case r.shape == fit.Zonotope:
		return ""
	}
	return ", each the smallest to within 0.05% of its volume"
}

func (r *fitReport) flatness() string {
	isFlat := func(s fit.Step) bool { return s.Flat > 0 }
	first := slices.IndexFunc(r.fitted.Steps, isFlat)
	if first < 0 {
		return ""
	}
	message := fmt.Sprintf("the samples do not vary in %s at time %s", countOf(r.fitted.Steps[first].Flat, "direction"), report.Time(r.times()[first]))
	later := 0
	for _, step := range r.fitted.Steps[first+1:] {
		if isFlat(step) {
			later++
		}
	}
	if later > 0 {
		message += fmt.Sprintf(", and are flat at %s too", countOf(later, "later step"))
	}
	return message
}

func trajectories(n int) string { return countOf(n, "trajectory") }

func countOf(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "y"):
		noun = strings.TrimSuffix(noun, "y") + "ies"
	case strings.HasSuffix(noun, "x"), strings.HasSuffix(noun, "s"):
		noun += "es"
	default:
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

type fitJSON struct {
	Guarantee *report.Guarantee `json:"guarantee"`
	Scale     *float64          `json:"scale,omitempty"`
	Shape     string            `json:"shape,omitempty"`
	Training  int               `json:"training,omitempty"`
	SplitSeed *uint64           `json:"split_seed,omitempty"`
	Steps     []fitStepJSON     `json:"steps"`
	Warnings  []string          `json:"warnings"`
}

type fitStepJSON struct {
	T         float64       `json:"t"`
	Epsilon   float64       `json:"epsilon"`
	Misses    int           `json:"misses"`
	LogVolume *report.Float `json:"log_volume,omitempty"`
	Gap       *report.Float `json:"gap,omitempty"`
	Flat      int           `json:"flat,omitempty"`
}

func (r *fitReport) json() fitJSON {
	c := r.certificate
	result := fitJSON{Guarantee: report.GuaranteeOf(c.Guarantee), Training: r.training.Count, SplitSeed: r.splitSeed, Warnings: r.warnings()}
	if r.target != 0 {
		result.Scale = &c.Scale
	}
	for i, t := range r.times() {
		result.Steps = append(result.Steps, fitStepJSON{T: t, Epsilon: c.Steps[i].Epsilon, Misses: c.Steps[i].Misses})
	}
	for i, fitted := range r.fitted.Steps {
		step := &result.Steps[i]
		result.Shape, step.Flat = r.shape.String(), fitted.Flat
		step.LogVolume = new(report.Float(fitted.LogVolume + float64(r.training.Dim)*math.Log(c.Scale)))
		if !math.IsNaN(fitted.Gap) {
			step.Gap = new(report.Float(fitted.Gap))
		}
	}
	return result
}
