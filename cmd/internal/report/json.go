package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Guarantee is a guarantee in JSON.
type Guarantee struct {
	Epsilon  float64 `json:"epsilon"`
	Beta     float64 `json:"beta"`
	Misses   *int    `json:"misses,omitempty"`
	Samples  int     `json:"samples,omitempty"`
	Repeats  int     `json:"repeats,omitempty"`
	Estimate bool    `json:"estimate,omitempty"`
}

// GuaranteeOf returns g for JSON, without the counts if they are not known.
func GuaranteeOf(g reach.Guarantee) *Guarantee {
	out := &Guarantee{Epsilon: g.Epsilon, Beta: g.Beta, Samples: g.Samples, Repeats: g.Repeats}
	if g.Samples > 0 {
		out.Misses = &g.Misses
	}
	return out
}

type boundsJSON struct {
	Verdict   string   `json:"verdict"`
	Lower     Float    `json:"lower"`
	Upper     Float    `json:"upper"`
	T         float64  `json:"t"`
	TLower    *float64 `json:"t_lower,omitempty"`
	TUpper    *float64 `json:"t_upper,omitempty"`
	AtomLower string   `json:"atom_lower,omitempty"`
	AtomUpper string   `json:"atom_upper,omitempty"`
}

func boundsOf(p runtime.Point, lower, upper runtime.Cause) boundsJSON {
	b := boundsJSON{Verdict: p.Verdict.String(), Lower: Float(p.Lower), Upper: Float(p.Upper), T: p.Time, AtomLower: lower.Atom, AtomUpper: upper.Atom}
	if lower.Atom != "" {
		b.TLower = &lower.Time
	}
	if upper.Atom != "" {
		b.TUpper = &upper.Time
	}
	return b
}

type specJSON struct {
	Name string `json:"name"`
	boundsJSON
	Probability    *Probability     `json:"probability,omitempty"`
	Outcome        string           `json:"outcome,omitempty"` // where it is not the verdict
	Shift          Shift            `json:"shift,omitzero"`
	Preparation    Preparation      `json:"preparation,omitzero"`
	ModeLower      *int             `json:"mode_lower,omitempty"`
	ModeUpper      *int             `json:"mode_upper,omitempty"`
	Observed       int              `json:"observed,omitempty"` // steps
	Until          *float64         `json:"until,omitempty"`
	Missing        *Float           `json:"missing,omitempty"`
	Guarantee      *Guarantee       `json:"guarantee,omitempty"`
	Deterministic  bool             `json:"deterministic,omitempty"`
	Characteristic *Guarantee       `json:"characteristic,omitempty"`
	Best           *bestJSON        `json:"best,omitempty"`
	Atoms          []atomJSON       `json:"atoms"`
	Warnings       []string         `json:"warnings"`
	Advice         []Advice         `json:"advice,omitempty"`
	Explain        *explanationJSON `json:"explain,omitempty"`
}

type bestJSON struct {
	Verdict string  `json:"verdict"`
	Scale   float64 `json:"scale"`
	Modes   int     `json:"modes,omitempty"`
	*Guarantee
}

type atomJSON struct {
	Text  string `json:"text"`
	Class string `json:"class"`
	Exact bool   `json:"exact"`
	Gap   Float  `json:"gap,omitempty"`
}

type explanationJSON struct {
	Tree         *nodeJSON        `json:"tree"`
	WitnessLower *witnessJSON     `json:"witness_lower,omitempty"`
	WitnessUpper *witnessJSON     `json:"witness_upper,omitempty"`
	Reasons      []runtime.Reason `json:"reasons,omitempty"`
	Mode         *int             `json:"mode,omitempty"`
	Modes        []boundsJSON     `json:"modes,omitempty"`
}

type nodeJSON struct {
	Text string `json:"text"`
	Name string `json:"name,omitempty"`
	boundsJSON
	DecidesLower bool        `json:"decides_lower,omitempty"`
	DecidesUpper bool        `json:"decides_upper,omitempty"`
	Children     []*nodeJSON `json:"children,omitempty"`
	Omitted      int         `json:"omitted,omitempty"`
}

type witnessJSON struct {
	Atom       string    `json:"atom"`
	T          float64   `json:"t"`
	Robustness Float     `json:"robustness"`
	Names      []string  `json:"names"`
	State      []float64 `json:"state"`
}

func (s Spec) json() specJSON {
	out := specJSON{Name: s.Spec, boundsJSON: boundsOf(s.Point, s.LowerCause, s.UpperCause), Deterministic: s.Deterministic, Atoms: []atomJSON{}, Warnings: WarningList(s.Report.Warnings)}
	out.Probability, out.Shift, out.Advice = ProbabilityOf(s.Probability), Shift(s.Shift), AdviceOf(s.Advice, s.Command)
	if s.Outcome != s.Verdict {
		out.Outcome = s.Outcome.String()
	}
	if end, ok := s.until(); ok {
		out.Until = &end
	}
	if s.Short {
		if out.Missing = new(Float(s.Missing)); s.Verdict == runtime.Undefined {
			out.Warnings = append(out.Warnings, s.shortfall())
		}
	}
	if s.Guaranteed {
		out.Guarantee = GuaranteeOf(s.Guarantee)
	}
	if s.Estimated {
		out.Characteristic = GuaranteeOf(s.Characteristic)
		out.Characteristic.Estimate = true
	}
	if b := s.Best; b != nil {
		out.Best = &bestJSON{b.Verdict.String(), b.Scale, 0, GuaranteeOf(b.Guarantee)}
	}
	out.Preparation, out.Observed = Preparation(s.Tube.Preparation()), s.Tube.Given()+s.Tube.Observed()
	if s.Tube.Modes() > 1 {
		if out.ModeLower, out.ModeUpper = &s.LowerCause.Mode, &s.UpperCause.Mode; s.Best != nil {
			out.Best.Modes = s.Best.Modes
		}
	}
	for _, a := range s.Atoms {
		out.Atoms = append(out.Atoms, atomJSON{a.Text, a.Class, a.Exact, Float(a.Gap)})
	}
	if x := s.Explanation; x != nil {
		out.Explain = explanationOf(x)
	}
	return out
}

func explanationOf(x *runtime.Explanation) *explanationJSON {
	out := &explanationJSON{Tree: nodeOf(x.Tree, 0), WitnessLower: witnessOf(x.LowerWitness), WitnessUpper: witnessOf(x.UpperWitness), Reasons: x.Reasons}
	for _, p := range x.Modes {
		out.Mode, out.Modes = &x.Mode, append(out.Modes, boundsOf(p, runtime.Cause{}, runtime.Cause{}))
	}
	return out
}

func nodeOf(n *runtime.Node, depth int) *nodeJSON {
	const deepest = 400 // Python's JSON reader gives up at about 500 levels of this tree
	out := &nodeJSON{Text: n.Text, Name: n.Name, boundsJSON: boundsOf(n.Point, n.LowerCause, n.UpperCause), DecidesLower: n.DecidesLower, DecidesUpper: n.DecidesUpper, Omitted: n.Omitted}
	if depth == deepest {
		out.Omitted += len(n.Children)
		return out
	}
	for _, child := range n.Children {
		out.Children = append(out.Children, nodeOf(child, depth+1))
	}
	return out
}

func witnessOf(w *runtime.Witness) *witnessJSON {
	if w == nil {
		return nil
	}
	return &witnessJSON{w.Atom, w.Time, Float(w.Robustness), w.Names, w.State}
}

// Encode writes value as one line of JSON, with < and > left as they are.
func Encode[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// JSON writes specs as one object. A series can be long, so it is streamed.
func JSON(w io.Writer, specs []Spec) error {
	out := bufio.NewWriter(w)
	out.WriteString(`{"specs":[`)
	for i, s := range specs {
		var head bytes.Buffer
		if err := Encode(&head, s.json()); err != nil {
			return err
		}
		if i > 0 {
			out.WriteByte(',')
		}
		out.Write(bytes.TrimSuffix(head.Bytes(), []byte("}\n")))
		separator := `,"series":[{`
		for _, p := range s.Series {
			out.WriteString(separator)
			out.Write(AppendPoint(out.AvailableBuffer(), p))
			separator = "},{"
		}
		if len(s.Series) > 0 {
			out.WriteString("}]")
		}
		out.WriteByte('}')
	}
	out.WriteString("]}\n")
	return out.Flush()
}

// AppendPoint appends the members t, lower, upper and verdict of a JSON object.
func AppendPoint(b []byte, p runtime.Point) []byte {
	b = Float(p.Time).Append(append(b, `"t":`...))
	b = Float(p.Lower).Append(append(b, `,"lower":`...))
	b = Float(p.Upper).Append(append(b, `,"upper":`...))
	return append(append(append(b, `,"verdict":"`...), p.Verdict.String()...), '"')
}
