package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// isDataFile reports whether path holds data, as against a spec or a compiled one.
func isDataFile(path string) bool { return files.IsData(path) }

// dataInfo is what info says of a tube, a trace or samples.
type dataInfo struct {
	Kind          string            `json:"kind"`
	Format        string            `json:"format"`
	Trajectories  int               `json:"trajectories,omitempty"`
	Steps         int               `json:"steps"`
	Points        int               `json:"points,omitempty"`
	Dimensions    int               `json:"dimensions"`
	Names         []string          `json:"names,omitempty"`
	Times         *timesInfo        `json:"times,omitempty"`
	Sets          map[string]int    `json:"sets,omitempty"`
	Guarantee     *report.Guarantee `json:"guarantee,omitempty"`
	Deterministic bool              `json:"deterministic,omitempty"`
	Scores        int               `json:"scores,omitempty"`
	Least         []float64         `json:"least"`
	Greatest      []float64         `json:"greatest"`
	Skipped       []skippedInfo     `json:"skipped,omitempty"`
}

type timesInfo struct {
	First  float64   `json:"first"`
	Last   float64   `json:"last"`
	Dt     float64   `json:"dt,omitempty"`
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
	content, err := files.Read(path, flags.options(cmd))
	if err != nil {
		return err
	}
	info := dataInfo{Format: content.Format}
	if content.Tube != nil {
		info.describeTube(tube.Open((*tube.Sealed)(content.Tube)))
	} else if err := info.describeSamples(cmd.Context(), content.Samples); err != nil {
		return err
	}
	if content.Untimed {
		info.Times = nil
	}
	if asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(info)
	}
	return info.print(cmd.OutOrStdout(), path)
}

func (info *dataInfo) describeAxes(names []string, dim int, times []float64) {
	info.Names, info.Dimensions, info.Steps = names, dim, len(times)
	info.Times = &timesInfo{First: times[0], Last: times[len(times)-1]}
	// Sealing the times as a trace of themselves tells whether they are even.
	if sealed, err := tube.Seal(tube.Data{Times: times, Columns: [][]float64{times}}); err == nil {
		info.Times.Dt = tube.Open(sealed).Dt
	}
	info.Least = slices.Repeat([]float64{math.MaxFloat64}, dim)
	info.Greatest = slices.Repeat([]float64{-math.MaxFloat64}, dim)
}

// cover widens a dimension's range, which stays finite for JSON's sake.
func (info *dataInfo) cover(j int, values interval.Interval) {
	info.Least[j] = max(min(info.Least[j], values.Lo), -math.MaxFloat64)
	info.Greatest[j] = min(max(info.Greatest[j], values.Hi), math.MaxFloat64)
}

func (info *dataInfo) describeTube(d *tube.Data) {
	info.describeAxes(d.Names, d.Dim(), d.Times)
	info.Kind, info.Deterministic, info.Scores, info.Times.Origin = "trace", d.Deterministic, len(d.Scores), d.Origin
	if d.Continuous {
		info.Times.End = &d.End
	}
	if g := d.Guarantee; g != nil {
		info.Guarantee = report.GuaranteeOf(reach.Guarantee(*g))
	}
	for j, column := range d.Columns {
		info.cover(j, interval.Interval{Lo: slices.Min(column), Hi: slices.Max(column)})
	}
	if d.Sets != nil {
		info.Kind, info.Sets = "tube", map[string]int{}
	}
	for _, set := range d.Sets {
		info.Sets[set.Description().Kind.String()]++
		for j, center := range set.Center() {
			reach := set.Linear([]int{j}, []float64{1})
			info.cover(j, interval.Interval{Lo: center + reach.Lo, Hi: center + reach.Hi})
		}
	}
	for _, s := range d.Skipped {
		info.Skipped = append(info.Skipped, skippedInfo{s.Name, report.Message(s.Reason)})
	}
}

func (info *dataInfo) describeSamples(ctx context.Context, samples reach.Samples) error {
	l := samples.Layout()
	info.describeAxes(l.Names, l.Dim, l.Times)
	info.Kind, info.Trajectories, info.Points = "samples", l.Count, l.Points
	return samples.Each(ctx, func(trajectory []float64) error {
		for state := range slices.Chunk(trajectory, l.Dim) {
			for j, x := range state {
				info.cover(j, interval.Interval{Lo: x, Hi: x})
			}
		}
		return nil
	})
}

func (info *dataInfo) print(out io.Writer, path string) error {
	fmt.Fprintf(out, "%s: %s (%s)\n", text.Printable(path), info.Kind, info.Format)
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if info.Trajectories > 0 {
		fmt.Fprintf(w, "trajectories\t%d\n", info.Trajectories)
	}
	fmt.Fprintf(w, "steps\t%d, %s\n", info.Steps, info.Times)
	if info.Points > 1 {
		fmt.Fprintf(w, "points\t%d a step\n", info.Points)
	}
	if info.Sets != nil {
		var kinds []string
		for _, kind := range slices.Sorted(maps.Keys(info.Sets)) {
			kinds = append(kinds, fmt.Sprintf("%d × %s", info.Sets[kind], kind))
		}
		fmt.Fprintf(w, "sets\t%s\n", strings.Join(kinds, ", "))
	}
	if info.Sets != nil || info.Guarantee != nil || info.Deterministic {
		fmt.Fprintf(w, "guarantee\t%s\n", info.promise())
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
		fmt.Fprintf(w, "  %s\t%.6g to %.6g\n", name, info.Least[j], info.Greatest[j])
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
