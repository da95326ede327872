package runtime

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// Warning is something to know before trusting a result. It is an error value,
// so that [reach.Message] can word the options that it mentions.
type Warning struct {
	// Spec names the spec that it is about. It is empty for a warning about the
	// data or the whole file, which every spec repeats.
	Spec string

	// Topic is the same for warnings that differ only in a time or a number, so
	// that a loop can show each once.
	Topic string

	Err error
}

// Error returns the message, without the spec's name.
func (w Warning) Error() string { return reach.Message(w.Err, nil) }

// Unwrap returns w.Err.
func (w Warning) Unwrap() error { return w.Err }

// warning returns a Warning about spec, or with "" about the data.
func warning(spec, topic, format string, args ...any) Warning {
	if slices.ContainsFunc(args, func(arg any) bool { _, ok := arg.(option.Mention); return ok }) {
		return Warning{spec, topic, option.Errorf(format, args...)}
	}
	return Warning{spec, topic, fmt.Errorf(format, args...)}
}

// Warnings returns the warnings about r, which Eval has just given for t. Once
// warm it allocates only if there are any, so a control loop can ask at every tick.
func (e *Evaluator) Warnings(t *reach.Tube, r Result) []Warning {
	if e.check() != nil || (open(t) != e.source || !e.observed.placed) && e.bindTube(open(t)) != nil {
		return nil
	}
	if !e.warned.known {
		e.warned.known, e.warned.list = true, e.tubeWarnings()
	}
	warnings := append(slices.Clone(e.warned.list), e.observationWarnings()...)
	if r.Vacuous {
		warnings = append(warnings, warning(e.name, "vacuous", "the verdict %s rests on a window that holds no step", r.Verdict))
	}
	if !r.Exact {
		warnings = append(warnings, e.atomWarnings(e.Atoms())...)
	}
	if r.Guaranteed && r.Verdict != Undefined && r.Guarantee.Epsilon >= uselessRisk {
		warnings = append(warnings, warning(e.name, "epsilon", "the verdict %s speaks only of trajectories inside the tube, and with ε = %.4g hardly any need be", r.Verdict, r.Guarantee.Epsilon))
	}
	return warnings
}

const (
	uselessRisk = 0.9 // an ε from which a verdict says next to nothing about the system
	weakBeta    = 0.1 // the largest β in common use
)

// tubeWarnings returns those that do not depend on the result.
func (e *Evaluator) tubeWarnings() []Warning {
	data := e.data
	warnings := e.nameWarnings(data.Names, e.table)
	if !data.Continuous {
		step := math.Inf(1)
		for i := 1; i < len(data.Times); i++ {
			step = min(step, data.Times[i]-data.Times[i-1])
		}
		warnings = append(warnings, e.stepWarnings(step)...)
	}
	for _, name := range e.unwrapped(data) {
		warnings = append(warnings, warning(e.name, "angle: "+name, "the tube holds %s unwrapped, so the result is about an angle that runs on past ±π; write wrap(%[1]s) for the one that was logged", name))
	}
	g := data.Guarantee
	if g == nil {
		return warnings
	}
	if data.Continuous {
		warnings = append(warnings, warning("", "continuous", "the tube is marked continuous, but a guarantee from samples covers only the times that were sampled"))
	}
	if g.Repeats > 0 {
		warnings = append(warnings, warning("", "void", "%d of the %d holdout trajectories that certified the tube were not fresh, which voids its guarantee; certify it again with fresh ones", g.Repeats, g.Samples))
	}
	if g.Beta > weakBeta {
		warnings = append(warnings, warning("", "beta", "the tube's β is %v, so its ε holds with a confidence of only %.4g; certify it again with a smaller β", g.Beta, 1-g.Beta))
	}
	return warnings
}

// unwrapped returns the angles that were unwrapped to fit data, and that
// the spec reads in such a way that whole turns matter.
func (e *Evaluator) unwrapped(data *tube.Data) (names []string) {
	for _, v := range e.states {
		if name := data.Name(e.frame.Dims[v]); data.Columns == nil && slices.Contains(data.Preparation.Angles, name) {
			if periodic, _ := program.Periodic(e.spec, v); !periodic {
				names = append(names, name)
			}
		}
	}
	return names
}

// atomWarnings says why the atoms' intervals may be too wide.
func (b *binding) atomWarnings(atoms []Atom) (warnings []Warning) {
	const inexact = "the bounds of %s are sound but not exact: they may be too wide by %.2g"
	for _, a := range atoms {
		switch {
		case a.Undefined:
			warnings = append(warnings, warning(b.name, "no value: "+a.Text, "%s may have no value at t = %.15g (a log, root, power or quotient outside its domain, or an overflow), so it is unknown there", a.Text, a.UndefinedAt))
		case a.Exact || a.Gap == 0:
		case a.Class == code.General.String():
			warnings = append(warnings, warning(b.name, "inexact: "+a.Text, inexact+"; see %v and %v", a.Text, a.Gap, option.Named("Budget"), option.Named("Tolerance")))
		default:
			warnings = append(warnings, warning(b.name, "inexact: "+a.Text, inexact, a.Text, a.Gap))
		}
	}
	return warnings
}

// nameWarnings is about data with those names, and a table of inputs or nil,
// that can be evaluated with the spec, but likely not as the user means.
func (b *binding) nameWarnings(names []string, inputs *tube.Data) (warnings []Warning) {
	p, warnings := b.spec, b.misreadings()
	for _, name := range names {
		builtIn := name == "t" || name == "dt" || name == "pi"
		if slices.Contains(b.paramNames(), name) {
			warnings = append(warnings, warning("", "hidden: "+name, "%s is a param of the spec, so the data's variable of that name is not read", name))
		} else if builtIn && !has(p.States, name) && !has(p.Inputs, name) && mentions(p.Source.Text, name) {
			warnings = append(warnings, warning("", "hidden: "+name, "%s is built in, so the data's variable of that name is not read; write `%[1]s` for that one", name))
		}
	}
	if inputs != nil {
		columns := slices.Clone(inputs.Names)
		for _, s := range inputs.Skipped {
			columns = append(columns, s.Name)
		}
		warnings = append(warnings, unusedInputs(p, columns)...)
	}
	return warnings
}

func has(variables []code.Variable, name string) bool {
	return slices.ContainsFunc(variables, func(v code.Variable) bool { return v.Name == name })
}

func mentions(text, name string) bool {
	between := func(r rune) bool { return r != '_' && r != '.' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return slices.Contains(strings.FieldsFunc(text, between), name)
}

func unusedInputs(p *code.Program, columns []string) (warnings []Warning) {
	used := false
	for _, v := range p.Inputs {
		if slices.Contains(columns, v.Name) {
			used = true
		} else if near := source.Suggest(v.Name, columns); near != "" && !has(p.Inputs, near) {
			warnings = append(warnings, warning("", "unread: "+near, "the inputs have a column %q, but the spec's input is %q", near, v.Name))
		}
	}
	for _, v := range p.States {
		if slices.Contains(columns, v.Name) && !used {
			warnings = append(warnings, warning("", "unread: "+v.Name, "%s is not read from the inputs, since the spec has no line: input %[1]s", v.Name))
		}
	}
	if !used && warnings == nil {
		warnings = append(warnings, warning("", "unread", "the spec reads nothing from the inputs"))
	}
	return warnings
}

// stepWarnings spots the sign of a time unit that is not the spec's: a window
// that ends well before the shortest step does. That is +Inf if there is one step.
func (b *binding) stepWarnings(shortest float64) []Warning {
	fixed := make([]float64, len(b.spec.Tape)) // NaN where it takes data to tell
	for ref, in := range b.spec.Tape {
		switch {
		case in.Op == expr.Const:
			fixed[ref] = in.Value
		case in.Op == expr.Param:
			fixed[ref] = b.frame.Params[in.A]
		case in.Op.Arity() == 0:
			fixed[ref] = math.NaN()
		default:
			fixed[ref] = expr.Apply(in.Op, fixed[in.A], fixed[in.B])
		}
	}
	for _, in := range b.spec.Instrs {
		if in.Op.Windowed() && fixed[in.Hi] > 0 && fixed[in.Hi] < shortest/2 && !math.IsInf(shortest, 1) {
			return []Warning{warning("", "short window", "a window ends at %.8g, but the steps are %.8g apart, so it never reaches another one; "+
				"if the times should be seconds, see %v", fixed[in.Hi], shortest, option.Named("TimeUnit"))}
		}
	}
	return nil
}
