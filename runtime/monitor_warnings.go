package runtime

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
)

const (
	// A stream's step is judged by the shortest of so many, lest one pause set off a warning.
	stepsToJudge = 8

	// A signal that has had no value in so many steps is likely misspelt.
	stepsToWait = 1000

	// A step may differ from dt by this share before that is worth a warning.
	dtTolerance = 0.01

	// A stream can bring ever new names, but its warnings must not fill the memory.
	maxWarnings = 1000
)

// A reviewer is the part of a Monitor that finds its warnings.
type reviewer struct {
	warnings []Warning
	reported []uint8 // by atom: 1 once it was inexact, 2 once it had no value
	steps    int     // that review has seen, up to stepsToWait
	shortest float64 // of the first steps
	vacuous  bool
}

// Warnings returns the warnings so far, each once, in the order in which they
// arose. The list only grows. Asking costs next to nothing, so a loop can look
// for new ones after every step.
func (m *Monitor) Warnings() []Warning {
	if !m.made() {
		return nil
	}
	if m.stream.SawEmpty && !m.vacuous {
		m.vacuous = true
		m.warn(warning(m.name, "vacuous", "a window holds no step at t = %.15g, and verdicts may rest on that", m.stream.EmptyAt))
	}
	return slices.Clip(m.warnings)
}

func (m *Monitor) warn(warnings ...Warning) {
	for _, w := range warnings {
		if len(m.warnings) < maxWarnings && !slices.ContainsFunc(m.warnings, func(old Warning) bool { return old.Topic == w.Topic }) {
			m.warnings = append(m.warnings, w)
		}
	}
}

// warnAtStart gives the warnings that need no step.
func (m *Monitor) warnAtStart() {
	m.reported, m.shortest = make([]uint8, len(m.spec.Atoms)), math.Inf(1)
	switch {
	case !m.stream.KeepsHistory:
	case m.options.FromStart:
		m.warn(warning(m.name, "history", "an unbounded future operator stands inside another temporal one, so every step is kept until the input ends"))
	default:
		m.warn(warning(m.name, "history", "a future operator is unbounded, so every step is kept until the input ends; %v follows only the first step's verdict", option.Named("FromStart")))
	}
}

// review looks for warnings in the step at time t that has just been loaded and
// taken, after one at last. It decides whether the next can do without.
func (m *Monitor) review(last, t float64) {
	m.steps = min(m.steps+1, stepsToWait+1)
	if step := t - last; m.steps > 1 {
		if m.shortest = min(m.shortest, step); m.usesDt && !m.stream.Expects(step) {
			m.warn(warning("", "dt", "the step to t = %.15g is %.8g long, but dt stays %v, as %v gives it", t, step, m.dt, option.Named("Dt")))
			m.stream.Expect(0, math.MaxFloat64)
		}
	}
	m.steady = m.steps >= stepsToJudge && (m.table == nil || len(m.inputs) == 0)
	for k := range m.signals {
		s := &m.signals[k]
		known := !math.IsNaN(s.value[0])
		s.valued, m.steady = s.valued || known, m.steady && known
	}
	m.reviewAtoms()
	switch m.steps {
	case stepsToJudge:
		m.warn(m.stepWarnings(m.shortest)...)
	case stepsToWait:
		m.reviewSignals()
	}
}

func (m *Monitor) reviewAtEnd() {
	if m.steps < stepsToJudge {
		m.warn(m.stepWarnings(m.shortest)...)
	}
	if m.steps > 0 {
		m.reviewSignals()
	}
}

func (m *Monitor) reviewAtoms() {
	for i, r := range m.stream.Solver.Reports[:len(m.reported)] {
		var kind uint8
		if r.Undefined {
			kind = 2
		} else if r.Inexact {
			kind = 1
		}
		if kind&^m.reported[i] != 0 {
			m.reported[i] |= kind
			m.warn(m.atomWarnings(m.Atoms())...)
		}
	}
}

func (m *Monitor) reviewSignals() {
	for _, s := range m.signals {
		if !s.valued {
			m.warn(warning("", "unknown: "+s.name, "no step so far has had a value for %q, so it is unknown throughout", s.name))
		}
	}
}
