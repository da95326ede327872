package report

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
)

// Plan is what a program will do, before it has seen a tube.
type Plan struct {
	States   []string         `json:"states"`
	Inputs   []string         `json:"inputs"`
	Params   map[string]Float `json:"params"`
	Specs    []specPlan       `json:"specs"`
	Bytecode []string         `json:"bytecode"`
}

type specPlan struct {
	Name   string     `json:"name"`
	Behind reachOf    `json:"behind"`
	Ahead  reachOf    `json:"horizon"`
	Atoms  []atomPlan `json:"atoms"`
}

type atomPlan struct {
	Text   string `json:"text"`
	Class  string `json:"class"`
	Solver string `json:"solver"`
}

// reachOf is how far a spec looks: a time, plus a number of steps.
type reachOf struct {
	Time  Float `json:"time"`
	Steps Float `json:"steps,omitempty"`
}

// PlanOf describes p under the options o, for every spec unless o names one.
func PlanOf(p *runtime.Program, o runtime.Options) (*Plan, error) {
	plan := &Plan{States: p.States(), Inputs: p.Inputs(), Params: map[string]Float{}, Specs: []specPlan{}}
	params := p.Params()
	maps.Copy(params, o.Params)
	for name, value := range params {
		plan.Params[name] = Float(value)
	}
	names := p.Specs()
	if o.Spec != "" {
		names = []string{o.Spec}
	}
	for _, o.Spec = range names {
		e, err := p.NewEvaluator(o)
		if err != nil {
			return nil, err
		}
		spec := specPlan{Name: o.Spec, Atoms: []atomPlan{}}
		spec.Behind, spec.Ahead = horizons(e, o.Dt)
		for _, a := range e.Atoms() {
			spec.Atoms = append(spec.Atoms, atomPlan{a.Text, a.Class, a.Solver})
		}
		plan.Specs = append(plan.Specs, spec)
	}
	plan.Bytecode = strings.FieldsFunc(p.Disassemble(), func(c rune) bool { return c == '\n' })
	return plan, nil
}

// horizons returns how far e looks. If dt is not known, it gives a time and a
// number of steps that bound the horizon together, whatever dt is: the horizon
// is a maximum of sums, so it is convex in dt.
func horizons(e *runtime.Evaluator, dt float64) (behind, ahead reachOf) {
	const large = 1 << 30
	b, a := e.Horizon(dt)
	farB, farA := e.Horizon(large)
	of := func(near, far float64) reachOf {
		if math.IsNaN(near) {
			near = math.Inf(1)
		}
		if dt > 0 || math.IsInf(near, 1) || !(far > near) {
			return reachOf{Time: Float(near)}
		}
		return reachOf{Float(near), Float(nearest((far-near)/large, 4))}
	}
	return of(b, farB), of(a, farA)
}

func (r reachOf) String() string {
	switch steps := Number(float64(r.Steps)) + "*dt"; {
	case r.Steps == 0:
		return Number(float64(r.Time))
	case r.Time == 0:
		return steps
	default:
		return "at most " + Number(float64(r.Time)) + " + " + steps
	}
}

func (s specPlan) horizon() string {
	var parts []string
	switch {
	case math.IsInf(float64(s.Ahead.Time), 1):
		parts = append(parts, "ahead to the end of the tube")
	case s.Ahead != reachOf{}:
		parts = append(parts, s.Ahead.String()+" ahead")
	}
	switch {
	case math.IsInf(float64(s.Behind.Time), 1):
		parts = append(parts, "back to the start of the tube")
	case s.Behind != reachOf{}:
		parts = append(parts, s.Behind.String()+" back")
	}
	if parts == nil {
		return "the present step only"
	}
	return strings.Join(parts, ", ")
}

// Text writes the plan for people.
func (plan *Plan) Text(w io.Writer, style Style) error {
	p := page{bufio.NewWriter(w), style}
	var params []string
	for _, name := range slices.Sorted(maps.Keys(plan.Params)) {
		params = append(params, name+" = "+Time(float64(plan.Params[name])))
	}
	for i, list := range [][]string{plan.States, plan.Inputs, params} {
		if len(list) > 0 {
			fmt.Fprintf(p, "%s %s\n", [...]string{"state", "input", "param"}[i], text.Printable(strings.Join(list, ", ")))
		}
	}
	for _, s := range plan.Specs {
		fmt.Fprintf(p, "\nspec %s\n  horizon: %s\n", text.Printable(s.Name), s.horizon())
		rows := [][]string{{"class", "solver", "atom"}}
		for _, a := range s.Atoms {
			rows = append(rows, []string{a.Class, a.Solver, text.Printable(a.Text)})
		}
		p.table(rows)
	}
	fmt.Fprintf(p, "\nbytecode\n")
	for _, line := range plan.Bytecode {
		fmt.Fprintf(p, "  %s\n", line)
	}
	return p.Flush()
}
