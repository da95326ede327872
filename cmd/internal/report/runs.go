package report

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

// Runs is one spec's report on runs, ready to print.
type Runs struct {
	*runs.Report
	Command func(option string) string // as in Spec
}

// Text writes r for people.
func (r Runs) Text(w io.Writer, style Style) error {
	p := page{bufio.NewWriter(w), style}
	p.head(r.Spec, r.Verdict, r.sentence())
	p.line("runs", "%s", r.counts())
	if r.Level > 0 {
		p.line("wanted", "%s", r.gate())
	}
	p.line("robustness", "%s over these runs%s", Interval(r.Lower, r.Upper), r.quantiles("; ", func(q runs.Quantile) float64 { return q.Observed }))
	if assured := r.quantiles("", func(q runs.Quantile) float64 { return q.Assured }); assured != "" {
		p.line("new runs", "%s, with the same confidence", assured)
	}
	for i, run := range r.Worst {
		label := ""
		if i == 0 {
			label = "worst"
		} else if run.Verdict == runtime.True {
			break // a run that passes is of interest only as the closest call
		}
		p.line(label, "run %s: %s%s", run.Label, Interval(run.Lower, run.Upper), where(run))
	}
	p.runsNotes(r.Report)
	if r.Explanation != nil {
		p.explanation(r.Explanation)
	}
	p.advice(AdviceOf(r.Advice, r.Command))
	return p.Flush()
}

func (r Runs) sentence() string {
	if r.Repeats > 0 {
		return "Some runs are copies, so this does not tell how likely a new run is to satisfy it."
	}
	return Likelihood(r.Probability, "a new run")
}

func (r Runs) counts() string {
	counts := fmt.Sprintf("%d true, %d false and %d undefined, of %d", r.True, r.False, r.Undefined, len(r.Robustness))
	if r.Sequential && r.Outcome != runtime.Undefined {
		return counts + " read until the answer was known"
	}
	return counts
}

// runsNotes says what the probability is about, where that is not plain.
func (p page) runsNotes(r *runs.Report) {
	if r.Repeats > 0 {
		p.line("void", "unless the %d repeats are natural; then the probability is from %s to %s", r.Repeats, Chance(r.Counted.Lower, -1), Chance(r.Counted.Upper, 1))
	}
	if about := Prepared(r.Preparation); about != "" {
		p.line("about", "%s", about)
	}
	if note := ShiftNote(r.Shift); note != "" {
		p.line("shift", "%s", note)
	}
}

func (r Runs) gate() string {
	answer := gate(r.Level, r.Outcome)
	switch {
	case r.Outcome != runtime.Undefined || r.Repeats > 0:
		return answer
	case !math.IsInf(r.Needed, 1):
		return fmt.Sprintf("%s; about %s runs in all would settle it, if they go on like these", answer, format(r.Needed, 3))
	case r.Undefined > 0:
		return answer + ", and no more runs like these would settle it, since too many are undefined"
	}
	return answer + ", and not even a billion runs like these would settle it"
}

// quantiles lists, after lead, the robustness that each share of runs reach. It
// leaves out a share of which nothing is known.
func (r Runs) quantiles(lead string, reached func(runs.Quantile) float64) string {
	var list strings.Builder
	for _, q := range r.Quantiles {
		if x := reached(q); !math.IsInf(x, -1) {
			fmt.Fprintf(&list, "%s%v%% reach %s", lead, 100*q.Share, Reached(x))
			lead = ", "
		}
	}
	return list.String()
}

// where says what decides a run.
func where(run runs.Run) string {
	cause := run.LowerCause
	if run.Verdict == runtime.False {
		cause = run.UpperCause
	}
	switch {
	case cause.Atom != "":
		return fmt.Sprintf(" at t = %s, from %s", Time(cause.Time), cause.Atom)
	case run.Verdict == runtime.Undefined:
		return ", since nothing is known past its end"
	}
	return ", from a constant, or where there is no step to look at"
}

type runsSpecJSON struct {
	Name        string           `json:"name"`
	Verdict     string           `json:"verdict"`
	Lower       Float            `json:"lower"`
	Upper       Float            `json:"upper"`
	Probability *Probability     `json:"probability"`
	Wanted      *wantedJSON      `json:"wanted,omitempty"`
	Outcome     string           `json:"outcome,omitempty"` // where it is not the verdict
	Shift       Shift            `json:"shift,omitzero"`
	Preparation Preparation      `json:"preparation,omitzero"`
	Runs        runsJSON         `json:"runs"`
	Warnings    []string         `json:"warnings"`
	Advice      []Advice         `json:"advice,omitempty"`
	Explain     *explanationJSON `json:"explain,omitempty"`
}

type wantedJSON struct {
	Probability float64 `json:"probability"`
	Needed      Float   `json:"runs_needed,omitempty"`
}

type runsJSON struct {
	True       int            `json:"true"`
	False      int            `json:"false"`
	Undefined  int            `json:"undefined"`
	Repeats    int            `json:"repeats,omitempty"`
	Sequential bool           `json:"sequential,omitempty"`
	Worst      []runJSON      `json:"worst"`
	Quantiles  []quantileJSON `json:"quantiles"`
}

type runJSON struct {
	Run string `json:"run"`
	boundsJSON
}

type quantileJSON struct {
	Share    float64 `json:"share"`
	Observed Float   `json:"observed"`
	Assured  Float   `json:"assured"`
}

func (r Runs) json() runsSpecJSON {
	out := runsSpecJSON{
		Name: r.Spec, Verdict: r.Verdict.String(), Lower: Float(r.Lower), Upper: Float(r.Upper),
		Probability: ProbabilityOf(&r.Probability), Shift: Shift(r.Shift), Preparation: Preparation(r.Preparation), Runs: evidence(r.Report),
		Warnings: WarningList(r.Warnings), Advice: AdviceOf(r.Advice, r.Command),
	}
	if r.Level > 0 {
		out.Wanted = &wantedJSON{r.Level, Float(r.Needed)}
	}
	if r.Outcome != r.Verdict {
		out.Outcome = r.Outcome.String()
	}
	if x := r.Explanation; x != nil {
		out.Explain = &explanationJSON{Tree: nodeOf(x.Tree, 0), WitnessLower: witnessOf(x.LowerWitness), WitnessUpper: witnessOf(x.UpperWitness), Reasons: x.Reasons}
	}
	return out
}

func evidence(r *runs.Report) runsJSON {
	out := runsJSON{True: r.True, False: r.False, Undefined: r.Undefined, Repeats: r.Repeats, Sequential: r.Sequential}
	for _, run := range r.Worst {
		out.Worst = append(out.Worst, runJSON{run.Label, boundsOf(run.Point, run.LowerCause, run.UpperCause)})
	}
	for _, q := range r.Quantiles {
		out.Quantiles = append(out.Quantiles, quantileJSON{q.Share, Float(q.Observed), Float(q.Assured)})
	}
	return out
}

// RunsJSON writes reports as one object.
func RunsJSON(w io.Writer, reports []Runs) error {
	specs := make([]runsSpecJSON, len(reports))
	for i, r := range reports {
		specs[i] = r.json()
	}
	return Encode(w, map[string][]runsSpecJSON{"specs": specs})
}

// RunsSolution is the value of a param that runs support, and the report there.
type RunsSolution struct {
	Param string
	runtime.Solution
	Report *runs.Report
}

// Text writes s for people. The value has every digit, since a rounded one might not work.
func (s RunsSolution) Text(w io.Writer, style Style) error {
	p, r := page{bufio.NewWriter(w), style}, s.Report
	fmt.Fprintf(p, "%s = %s\n ", text.Printable(s.Param), Float(s.Value).Append(nil))
	p.wrap(1, fmt.Sprintf("With confidence 1 − %v, a new run satisfies %s with probability at least %s, at this value and %s it, as far as was tried.",
		r.Probability.Beta, r.Spec, format(r.Level, 15), Side(s.Solution)))
	p.line("runs", "%s", Runs{Report: r}.counts())
	p.runsNotes(r)
	return p.Flush()
}

// JSON writes s for scripts.
func (s RunsSolution) JSON(w io.Writer) error {
	return Encode(w, struct {
		Param       string       `json:"param"`
		Value       float64      `json:"value"`
		Holds       string       `json:"holds"`
		AtLimit     bool         `json:"at_limit,omitempty"`
		Probability *Probability `json:"probability"`
		Shift       Shift        `json:"shift,omitzero"`
		Runs        runsJSON     `json:"runs"`
	}{s.Param, s.Value, Side(s.Solution), s.AtLimit, ProbabilityOf(&s.Report.Probability), Shift(s.Report.Shift), evidence(s.Report)})
}
