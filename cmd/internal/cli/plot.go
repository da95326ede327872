package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// plotFlag is --plot, and the plots that it has gathered.
type plotFlag struct {
	path    string
	bands   []*plot.Band
	figures []*plot.Figure
}

const toTerminal = "-"

func (f *plotFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "plot", "", "draw the result to `FILE` (.svg, .png or .pdf), or with - in the terminal")
	cmd.MarkFlagFilename("plot", "svg", "png", "pdf")
}

// validate refuses a plot that could not be written, before any work is done.
func (f *plotFlag) validate(cmd *cobra.Command, json bool) error {
	switch {
	case f.path == toTerminal && json:
		return errors.New("--plot - and --json both need standard output; plot to a file instead")
	case f.path == toTerminal || !cmd.Flags().Changed("plot"):
		return nil
	}
	return plot.CheckName(f.path)
}

// add plots the spec called name, if plots were asked for.
func (f *plotFlag) add(cmd *cobra.Command, name string, e *runtime.Evaluator, t *reach.Tube) error {
	switch f.path {
	case "":
		return nil
	case toTerminal:
		band, err := plot.Robustness(cmd.Context(), name, e, t)
		f.bands = append(f.bands, band)
		return err
	}
	figure, err := plot.Spec(cmd.Context(), name, e, t)
	f.figures = append(f.figures, figure)
	return err
}

func (f *plotFlag) write(cmd *cobra.Command) error {
	if f.figures != nil {
		return plot.Save(f.path, f.figures...)
	}
	out := cmd.OutOrStdout()
	for _, band := range f.bands {
		fmt.Fprintln(out)
		if err := band.Text(out, plot.Width(out), report.StyleFor(out)); err != nil {
			return err
		}
	}
	return nil
}
