package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// isDataFile reports whether path holds data, as against a spec or a compiled one.
func isDataFile(path string) bool { return files.IsData(path) }

// dataInfo is what info says of a tube, a trace or samples.
type dataInfo struct {
	Kind          string             `json:"kind"`
	Format        string             `json:"format,omitempty"`
	Trajectories  int                `json:"trajectories,omitempty"`
	Steps         int                `json:"steps"`
	FewestSteps   int                `json:"fewest_steps,omitempty"` // of runs on their own clocks, whose Steps are the most
	Points        int                `json:"points,omitempty"`
	Dimensions    int                `json:"dimensions"`
	Derived       int                `json:"derived,omitempty"` // the last so many dimensions
	Names         []string           `json:"names,omitempty"`
	Times         *timesInfo         `json:"times,omitempty"`
	Modes         int                `json:"modes,omitempty"`
	Given         int                `json:"given,omitempty"`    // steps
	Observed      int                `json:"observed,omitempty"` // steps
	Sets          map[string]int     `json:"sets,omitempty"`
	Guarantee     *report.Guarantee  `json:"guarantee,omitempty"`
	Deterministic bool               `json:"deterministic,omitempty"`
	Preparation   report.Preparation `json:"preparation,omitzero"`
	Scores        int                `json:"scores,omitempty"`
	Least         []float64          `json:"least,omitempty"` // a tube that waits for an observation has no ranges
	Greatest      []float64          `json:"greatest,omitempty"`
	Skipped       []skippedInfo      `json:"skipped,omitempty"`

	givenUntil float64
}

type timesInfo struct {
	First  float64   `json:"first"`
	Last   float64   `json:"last"`
	Dt     float64   `json:"dt,omitempty"`
	Unit   string    `json:"unit,omitempty"`
	End    *float64  `json:"continuous_until,omitempty"`
	Origin time.Time `json:"origin,omitzero"`
}

type skippedInfo struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// infoData describes a tube, a trace or samples. It reads all of the file, and
// so finds any fault in it.
func infoData(cmd *cobra.Command, path string, flags *dataFlags, asJSON bool) error {
	var info dataInfo
	o := flags.options(cmd)
	content, err := files.Read(path, o)
	if err == nil {
		err = info.describe(cmd.Context(), content)
	} else if file, _ := os.Stat(path); areUneven(err) && file != nil && (file.Mode().IsRegular() || file.IsDir()) { // a pipe is spent
		var runs reach.Runs
		if runs, err = files.OpenRuns(path, o); err == nil {
			err = info.describeRuns(cmd.Context(), runs)
		}
	}
	if err != nil {
		return err
	}
	if asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(info)
	}
	return info.print(cmd.OutOrStdout(), path)
}

func (info *dataInfo) describe(ctx context.Context, content *files.Content) (err error) {
	if info.Format = content.Format; content.Tube != nil {
		err = info.describeTube(content.Tube)
	} else {
		err = info.describeSamples(ctx, content.Samples)
	}
	for _, column := range content.Skipped {
		info.Skipped = append(info.Skipped, skippedInfo{column.Name, report.Message(column.Reason)})
	}
	if content.Untimed {
		info.Times = nil
	}
	return err
}

func (info *dataInfo) describeAxes(names []string, dim int, times []float64) {
	info.Names, info.Dimensions, info.Steps = names, dim, len(times)
	info.Times = &timesInfo{First: times[0], Last: times[len(times)-1]}
	info.Least = slices.Repeat([]float64{math.MaxFloat64}, dim)
	info.Greatest = slices.Repeat([]float64{-math.MaxFloat64}, dim)
}

// cover widens a dimension's range, which stays finite for JSON's sake.
func (info *dataInfo) cover(j int, lower, upper float64) {
	info.Least[j] = max(min(info.Least[j], lower), -math.MaxFloat64)
	info.Greatest[j] = min(max(info.Greatest[j], upper), math.MaxFloat64)
}

func (info *dataInfo) describeTube(t *reach.Tube) error {
	times := t.Times()
	info.describeAxes(t.Names(), t.Dim(), times)
	info.Times.Dt, info.Times.Unit, info.Times.Origin = t.Dt(), t.TimeUnit(), t.Origin()
	if end, ok := t.Continuous(); ok {
		info.Times.End = &end
	}
	scores, _ := t.Scores()
	info.Kind, info.Deterministic, info.Scores, info.Preparation = "tube", t.Deterministic(), len(scores), report.Preparation(t.Preparation())
	if g, ok := t.Guarantee(); ok {
		info.Guarantee = report.GuaranteeOf(g)
	}
	if info.Derived, info.Given, info.Observed = t.Derived(), t.Given(), t.Observed(); t.Modes() > 1 {
		info.Modes = t.Modes()
	}
	if seen := info.Given + info.Observed; seen > 0 {
		info.givenUntil = times[seen-1]
	}
	if info.Given > 0 {
		info.Least, info.Greatest = nil, nil
		return nil
	}
	for j := range t.Dim() {
		lower, upper, err := t.Bounds(j)
		if err != nil {
			return err
		}
		info.cover(j, slices.Min(lower), slices.Max(upper))
	}
	if t.IsTrace() {
		info.Kind = "trace"
		return nil
	}
	return info.countSets(t)
}

func (info *dataInfo) countSets(t *reach.Tube) error {
	info.Sets = map[string]int{}
	for k := range t.Modes() {
		mode, err := t.Mode(k)
		if err != nil {
			return err
		}
		for i := range mode.Len() {
			step, err := mode.Step(i)
			if err != nil {
				return err
			}
			info.Sets[step.Set.Kind().String()]++
		}
	}
	return nil
}

func (info *dataInfo) describeSamples(ctx context.Context, samples reach.Samples) error {
	l := samples.Layout()
	info.describeAxes(l.Names, l.Dim, l.Times)
	info.Kind, info.Trajectories, info.Points = "samples", l.Count, l.Points
	info.Preparation, info.Times.Unit = report.Preparation(l.Preparation), l.TimeUnit
	if clock, err := reach.NewTrace(nil, l.Times, l.Times); err == nil { // it tells whether the times are even
		info.Times.Dt = clock.Dt()
	}
	return samples.Each(ctx, func(trajectory []float64) error {
		for state := range slices.Chunk(trajectory, l.Dim) {
			for j, x := range state {
				info.cover(j, x, x)
			}
		}
		return nil
	})
}

func (info *dataInfo) print(out io.Writer, path string) error {
	fmt.Fprintf(out, "%s: %s (%s)\n", text.Printable(path), info.Kind, cmp.Or(info.Format, "each on its own clock"))
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if info.Trajectories > 0 {
		fmt.Fprintf(w, "trajectories\t%d\n", info.Trajectories)
	}
	if info.FewestSteps > 0 {
		fmt.Fprintf(w, "steps\t%d to %d, from t = %.15g to %.15g\n", info.FewestSteps, info.Steps, info.Times.First, info.Times.Last)
		fmt.Fprintf(w, "to fit\tthey need common times: see --resample, --after-end and --relative-times\n")
	} else {
		fmt.Fprintf(w, "steps\t%d, %s\n", info.Steps, info.Times)
	}
	if info.Points > 1 {
		fmt.Fprintf(w, "points\t%d a step\n", info.Points)
	}
	if info.Modes > 0 {
		fmt.Fprintf(w, "modes\t%d\n", info.Modes)
	}
	if info.Given > 0 {
		fmt.Fprintf(w, "given\tthe steps up to t = %.15g, which check takes with --observed\n", info.givenUntil)
	} else if info.Observed > 0 {
		fmt.Fprintf(w, "observed\tthe steps up to t = %.15g\n", info.givenUntil)
	}
	if info.Sets != nil {
		var kinds []string
		for _, kind := range slices.Sorted(maps.Keys(info.Sets)) {
			kinds = append(kinds, fmt.Sprintf("%d × %s", info.Sets[kind], kind))
		}
		fmt.Fprintf(w, "sets\t%s\n", strings.Join(kinds, ", "))
	}
	if info.Kind == "tube" || info.Guarantee != nil || info.Deterministic {
		fmt.Fprintf(w, "guarantee\t%s\n", info.promise())
	}
	if about := report.Prepared(reach.Preparation(info.Preparation)); about != "" && info.Kind != "trace" {
		fmt.Fprintf(w, "about\t%s\n", text.Printable(about))
	}
	if info.Scores > 0 {
		fmt.Fprintf(w, "scores\t%d\n", info.Scores)
	}
	fmt.Fprintf(w, "dimensions\t%d\n", info.Dimensions)
	for j := range info.Dimensions {
		name := fmt.Sprintf("x%d", j)
		if info.Names != nil {
			name = text.Printable(info.Names[j])
		}
		if j >= info.Dimensions-info.Derived {
			name += " (derived)"
		}
		if info.Least == nil {
			fmt.Fprintf(w, "  %s\n", name)
		} else {
			fmt.Fprintf(w, "  %s\t%.6g to %.6g\n", name, info.Least[j], info.Greatest[j])
		}
	}
	for _, s := range info.Skipped {
		fmt.Fprintf(w, "not usable\t%s\n", text.Printable(s.Reason))
	}
	return w.Flush()
}

func (t *timesInfo) String() string {
	if t == nil {
		return "with no times (--dt gives them)"
	}
	s := fmt.Sprintf("from t = %.15g to %.15g", t.First, t.Last)
	switch {
	case t.First == t.Last:
		s = fmt.Sprintf("at t = %.15g", t.First)
	case t.Dt > 0:
		s += fmt.Sprintf(", every %.12g", t.Dt)
	default:
		s += ", unevenly"
	}
	if t.Unit != "" && t.Origin.IsZero() {
		s += ", in " + t.Unit
	}
	if t.End != nil {
		s += fmt.Sprintf(", continuous until %.15g", *t.End)
	}
	if !t.Origin.IsZero() {
		s += ", in seconds since " + t.Origin.Format(time.RFC3339Nano)
	}
	return s
}

func (info *dataInfo) promise() string {
	g := info.Guarantee
	switch {
	case info.Deterministic:
		return "deterministic: every trajectory stays inside"
	case g == nil:
		return "none"
	case g.Repeats > 0:
		return fmt.Sprintf("ε = %v, β = %v, but void: %d of %d holdout trajectories were not fresh", g.Epsilon, g.Beta, g.Repeats, g.Samples)
	case g.Misses == nil:
		return fmt.Sprintf("ε = %v, β = %v", g.Epsilon, g.Beta)
	}
	return fmt.Sprintf("ε = %v, β = %v (%d of %d holdout trajectories left the tube)", g.Epsilon, g.Beta, *g.Misses, g.Samples)
}
