package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime/runs"
)

// plotFlag is --plot, and the plots that it has gathered.
type plotFlag struct {
	path, runs string
	behind     []*reach.Tube // from runs
	sketches   []plot.Sketch
	figures    []*plot.Figure
}

const toTerminal = "-"

func (f *plotFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "plot", "", "draw the result to `FILE` (.svg, .png or .pdf), or with - in the terminal")
	cmd.Flags().StringVar(&f.runs, "plot-runs", "", fmt.Sprintf("with --plot, draw the first %d of these `RUNS` behind the tube", plot.RunsBehind))
	cmd.MarkFlagFilename("plot", "svg", "png", "pdf")
}

// validate refuses a plot that could not be written, before any work is done.
func (f *plotFlag) validate(cmd *cobra.Command, json bool) error {
	switch {
	case f.runs != "" && (f.path == "" || f.path == toTerminal || cmd.Flags().Changed("samples")):
		return errors.New("--plot-runs goes with --tube, and with --plot to a file")
	case f.path == toTerminal && json:
		return errors.New("--plot - and --json both need standard output; plot to a file instead")
	case f.path == toTerminal || !cmd.Flags().Changed("plot"):
		return nil
	}
	return plot.CheckName(f.path)
}

func (c *chosen) subject(name string) plot.Subject {
	s := plot.Subject{Name: name, Program: c.program, Options: c.options}
	s.Options.Spec = name
	return s
}

// readRuns reads the runs of --plot-runs, with their gaps, repeats and angles treated as t's were.
func (f *plotFlag) readRuns(cmd *cobra.Command, data *dataFlags, t *reach.Tube) error {
	if f.runs == "" {
		return nil
	}
	o, p := data.options(cmd), t.Preparation()
	if o.Gaps, o.Repeated = cmp.Or(o.Gaps, p.Gaps), cmp.Or(o.Repeated, p.Repeated); o.Angles == nil {
		o.Angles = p.Angles
	}
	all, err := files.OpenRuns(f.runs, o)
	if err == nil {
		f.behind, err = plot.FirstRuns(cmd.Context(), all, plot.RunsBehind)
	}
	return err
}

// add plots a spec on a tube, if plots were asked for.
func (f *plotFlag) add(cmd *cobra.Command, s plot.Subject, t *reach.Tube) error {
	switch f.path {
	case "":
		return nil
	case toTerminal:
		band, err := plot.Robustness(cmd.Context(), s, t)
		f.sketches = append(f.sketches, band)
		return err
	}
	figure, err := plot.Spec(cmd.Context(), s, t, f.behind...)
	f.figures = append(f.figures, figure)
	return err
}

// addRuns plots a report on runs, likewise.
func (f *plotFlag) addRuns(cmd *cobra.Command, s plot.Subject, r *runs.Report) error {
	switch f.path {
	case "":
		return nil
	case toTerminal:
		f.sketches = append(f.sketches, plot.Distribution(s.Name, r))
		return nil
	}
	figure, err := plot.Runs(cmd.Context(), s, r)
	f.figures = append(f.figures, figure)
	return err
}

func (f *plotFlag) write(cmd *cobra.Command) error {
	if f.figures != nil {
		return plot.Save(f.path, f.figures...)
	}
	out := cmd.OutOrStdout()
	for _, sketch := range f.sketches {
		fmt.Fprintln(out)
		if err := sketch.Text(out, plot.Width(out), report.StyleFor(out)); err != nil {
			return err
		}
	}
	return nil
}
