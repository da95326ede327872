package cli

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach/files"
)

// dataFlags are the flags that say how to read data files.
type dataFlags struct {
	names []string
	dt    float64
	rest  files.Options
}

// register adds the flags for tubes and traces.
func (f *dataFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.names, "names", nil, "names `A,B,…` for data that has none")
	flags.Var((*stepFlag)(&f.dt), "dt", "time `STEP` for data that has no times")
	flags.StringVar(&f.rest.TimeColumn, "time-column", "", "`NAME` or number of the column, or name of the array, that holds the times")
	flags.StringVar(&f.rest.TimeUnit, "time-unit", "", "`UNIT` of the data's times (ms, us or ns), to turn them into seconds")
	flags.Var((*decimalFlag)(&f.rest.Decimal), "decimal", "decimal `MARK` of a CSV file that leaves it open: point or comma")
	flags.StringVar(&f.rest.Variable, "variable", "", "`NAME` of the array to read from a file that has several")
	flags.StringSliceVar(&f.rest.Axes, "axes", nil, "`ORDER` of an array's axes, from trajectory,step,point,state")
	flags.StringVar(&f.rest.Gaps, "gaps", "", "`hold` a signal's last value where a cell is empty")
	flags.StringVar(&f.rest.Repeated, "repeated", "", "`WHICH` of several rows at one time counts: first, last or range")
	flags.Var((*stepFlag)(&f.rest.Resample), "resample", "put the data on an even grid with this `STEP`")
	flags.StringVar(&f.rest.Interpolate, "interpolate", "", "`HOW` --resample finds values between rows: hold (the default) or linear")
	flags.StringSliceVar(&f.rest.Angles, "angles", nil, "the signals `A,B,…` that are angles in radians, so that a jump of 2π is no jump")
}

// registerSamples adds those of register, and the flags for samples.
func (f *dataFlags) registerSamples(cmd *cobra.Command) {
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.rest.RunColumn, "run-column", "", "`NAME` or number of the column that tells runs apart")
	flags.StringSliceVar(&f.rest.Columns, "columns", nil, "the columns `A,B,…` of samples that make up the state (default: all with numbers)")
	flags.IntVar(&f.rest.FirstSteps, "first-steps", 0, "keep only the first `N` steps of every run")
	flags.BoolVar(&f.rest.RelativeTimes, "relative-times", false, "count each run's times from its own first step")
	flags.StringVar(&f.rest.AfterEnd, "after-end", "", "`hold` the last state of a run that ends early")
}

// options returns the flags' values. Notices become warnings.
func (f *dataFlags) options(cmd *cobra.Command) files.Options {
	o := f.rest
	o.Names, o.Dt = trimmed(f.names), f.dt
	o.Axes, o.Columns, o.Angles = trimmed(o.Axes), trimmed(o.Columns), trimmed(o.Angles)
	for i, axis := range o.Axes {
		if axis == "run" || axis == "time" {
			o.Axes[i] = map[string]string{"run": "trajectory", "time": "step"}[axis]
		}
	}
	if o.Interpolate != "" && o.Resample == 0 && cmd.Name() != "repl" && !cmd.Flags().Changed("inputs") {
		warn(cmd, "--interpolate has no effect without --resample or --inputs")
	}
	o.Notice = func(message string) { warn(cmd, message) }
	o.Warn = func(err error) { warn(cmd, report.Message(err)) }
	return o
}

func trimmed(list []string) (result []string) {
	for _, item := range list {
		result = append(result, strings.TrimSpace(item))
	}
	return result
}

// stepFlag refuses 0, which would otherwise pass for a flag that was not given.
type stepFlag float64

func (f *stepFlag) Type() string   { return "number" }
func (f *stepFlag) String() string { return strconv.FormatFloat(float64(*f), 'g', -1, 64) }

func (f *stepFlag) Set(value string) error {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || !(x > 0) || math.IsInf(x, 0) {
		return errors.New("the step must be a number above 0, such as 0.25")
	}
	*f = stepFlag(x)
	return nil
}

type decimalFlag rune

func (f *decimalFlag) Type() string   { return "mark" }
func (f *decimalFlag) String() string { return map[decimalFlag]string{'.': "point", ',': "comma"}[*f] }

func (f *decimalFlag) Set(value string) error {
	switch value {
	case "point", ".":
		*f = '.'
	case "comma", ",":
		*f = ','
	default:
		return errors.New("the mark must be point or comma")
	}
	return nil
}
