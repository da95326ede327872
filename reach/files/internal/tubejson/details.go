package tubejson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/internal/tube"
)

// details is what version 2 adds to a tube, besides its modes' sets. JSON has it
// under "details", and tube.bin holds the same text. The names are stored in
// files, so they never change.
type details struct {
	TimeUnit    string          `json:"time_unit,omitzero"`
	Preparation preparation     `json:"preparation,omitzero"`
	AngleStarts []float64       `json:"angle_starts,omitzero"`
	Inferred    bool            `json:"angles_inferred,omitzero"`
	Limits      [][2]number     `json:"limits,omitzero"`
	Derived     [][]instruction `json:"derived,omitzero"`
	Observed    int             `json:"observed,omitzero"`
	ModeRuns    []int           `json:"mode_runs,omitzero"`
	ScoreModes  []int           `json:"score_modes,omitzero"`
	Given       *given          `json:"given,omitzero"`
}

type preparation struct {
	Cut         bool     `json:"cut,omitzero"`
	Resample    float64  `json:"resample,omitzero"`
	Interpolate string   `json:"interpolate,omitzero"`
	AfterEnd    string   `json:"after_end,omitzero"`
	Gaps        string   `json:"gaps,omitzero"`
	Repeated    string   `json:"repeated,omitzero"`
	Angles      []string `json:"angles,omitempty"`
}

func (p preparation) IsZero() bool { return tube.Preparation(p).IsZero() }

type given struct {
	Steps int       `json:"steps"`
	Mean  []float64 `json:"mean"`
	Lower []float64 `json:"lower"`
	Upper []float64 `json:"upper"`
	Base  []float64 `json:"base"`
	Gains []float64 `json:"gains"`
}

type instruction struct {
	Op    string   `json:"op"`
	A     expr.Ref `json:"a,omitzero"`
	B     expr.Ref `json:"b,omitzero"`
	Value *number  `json:"value,omitzero"`
}

// number is a float64 whose infinities are the strings "inf" and "-inf".
type number float64

func (x number) MarshalJSON() ([]byte, error) { return appendNumber(nil, float64(x)), nil }

func (x *number) UnmarshalJSON(b []byte) error {
	switch string(b) {
	case `"inf"`:
		*x = number(math.Inf(1))
	case `"-inf"`:
		*x = number(math.Inf(-1))
	default:
		return json.Unmarshal(b, (*float64)(x))
	}
	return nil
}

// maxDetails is the longest text that a JSON file's reader holds at once.
const maxDetails = 100 << 20

// VersionFor returns the version of a file with these details, in either format.
func VersionFor(details []byte) int {
	if details == nil {
		return 1
	}
	return 2
}

// Details returns the text of d's details, or nil if version 1 holds all of d.
func Details(d *tube.Data) ([]byte, error) {
	all := details{
		TimeUnit: d.TimeUnit, Preparation: preparation(d.Preparation), AngleStarts: d.AngleStarts,
		Inferred: d.AnglesInferred, Observed: d.Observed, ScoreModes: d.ScoreModes, Given: (*given)(d.Given),
	}
	if all.TimeUnit == "s" { // which is what a tube with no unit is taken to be in
		all.TimeUnit = ""
	}
	for _, limit := range d.Limits {
		all.Limits = append(all.Limits, [2]number{number(limit.Lo), number(limit.Hi)})
	}
	for _, mode := range d.Modes {
		all.ModeRuns = append(all.ModeRuns, mode.Runs)
	}
	for _, derived := range d.Derived {
		tape := make([]instruction, len(derived.Tape))
		for i, in := range derived.Tape {
			if tape[i] = (instruction{Op: in.Op.String(), A: in.A, B: in.B}); in.Op == expr.Const {
				tape[i].Value = new(number(in.Value))
			}
		}
		all.Derived = append(all.Derived, tape)
	}
	if reflect.ValueOf(all).IsZero() {
		return nil, nil
	}
	return json.Marshal(all)
}

// SetDetails reads the text of details into d, which has its sets already.
func SetDetails(d *tube.Data, text []byte) error {
	var all details
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&all); err != nil {
		return fmt.Errorf("the tube's details: %w", err)
	}
	if all.ModeRuns != nil && len(all.ModeRuns) != len(d.Modes) {
		return fmt.Errorf("the tube's details count the runs of %d modes, but there are %d", len(all.ModeRuns), len(d.Modes))
	}
	d.TimeUnit, d.Preparation, d.AngleStarts = all.TimeUnit, tube.Preparation(all.Preparation), all.AngleStarts
	d.AnglesInferred, d.Observed, d.ScoreModes, d.Given = all.Inferred, all.Observed, all.ScoreModes, (*tube.Given)(all.Given)
	for _, limit := range all.Limits {
		d.Limits = append(d.Limits, interval.Interval{Lo: float64(limit[0]), Hi: float64(limit[1])})
	}
	for k, runs := range all.ModeRuns {
		d.Modes[k].Runs = runs
	}
	for _, written := range all.Derived {
		tape, err := readTape(written)
		if err != nil {
			return err
		}
		d.Derived = append(d.Derived, tube.Derived{Tape: tape})
	}
	return nil
}

func readTape(written []instruction) (tape expr.Tape, err error) {
	var names []string
	for op := range expr.NumStored {
		names = append(names, op.String())
	}
	for _, in := range written {
		op := slices.Index(names, in.Op)
		switch {
		case op < 0:
			return nil, fmt.Errorf("a derived dimension has the unknown operation %q", in.Op)
		case (expr.Op(op) == expr.Const) != (in.Value != nil):
			return nil, errors.New(`in a derived dimension, each "const" needs a "value", and nothing else has one`)
		}
		if tape = append(tape, expr.Instr{Op: expr.Op(op), A: in.A, B: in.B}); in.Value != nil {
			tape[len(tape)-1].Value = float64(*in.Value)
		}
	}
	return tape, nil
}
