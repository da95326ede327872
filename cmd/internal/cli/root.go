// Package cli is pacstl's command line: one file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
)

// The exit codes.
const (
	exitTrue        = 0
	exitFalse       = 1
	exitError       = 2
	exitUndefined   = 3
	exitInterrupted = 130 // as a shell reports Ctrl-C
)

// exitCode is returned by a command that has printed its result and wants a
// code other than 0.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// commands lists the commands in the order that --help shows them.
var commands = []struct {
	name string
	make func() *cobra.Command
}{
	{"check", checkCommand},
	{"solve", solveCommand},
	{"plan", planCommand},
	{"monitor", monitorCommand},
	{"repl", replCommand},
	{"fit", fitCommand},
	{"certify", certifyCommand},
	{"direct", directCommand},
	{"sample", sampleCommand},
	{"compile", compileCommand},
	{"convert", convertCommand},
	{"info", infoCommand},
	{"fmt", fmtCommand},
}

// addCommands adds the command that args name, or else all. To make the flags of
// all takes longer than most checks do.
func addCommands(root *cobra.Command, args []string) {
	for _, c := range commands {
		if len(args) > 0 && args[0] == c.name {
			root.AddCommand(strictFlags(c.make()))
			return
		}
	}
	for _, c := range commands {
		root.AddCommand(strictFlags(c.make()))
	}
	addCompletion(root)
}

// ownSignals is the annotation of a command that handles Ctrl-C itself.
const ownSignals = "own-signals"

// Main runs pacstl with args and returns its exit code.
func Main(args []string) int {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "pacstl",
		Short: "Check Signal Temporal Logic specs against runs and reachable sets, with a PAC guarantee",
		Example: `  pacstl check spec.stl --samples runs.csv
  pacstl fit runs.csv --for spec.stl -o tube.bin
  pacstl check specs/quadrotor.stl --tube specs/quadrotor.tube.bin
  pacstl repl`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRun: func(cmd *cobra.Command, _ []string) {
			if cmd.Annotations[ownSignals] == "" {
				cmd.SetContext(untilInterrupted(cmd.Context()))
			}
		},
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		message := err.Error()
		if cause, ok := errors.AsType[*strconv.NumError](err); ok {
			message = strings.TrimSuffix(message, cause.Error()) + "it is not a number of the kind needed"
		}
		return fmt.Errorf("%s; see %s --help", message, cmd.CommandPath())
	})
	root.SetArgs(args)
	addCommands(root, args)

	cmd, err := root.ExecuteContextC(context.Background())
	code, isCode := errors.AsType[exitCode](err)
	switch {
	case err == nil || isCode:
		return int(code)
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "pacstl: interrupted")
		return exitInterrupted
	case cmd == root && len(args) > 0 && len(root.SuggestionsFor(args[0])) > 0:
		err = fmt.Errorf("unknown command %q; did you mean %q?", args[0], root.SuggestionsFor(args[0])[0])
	}
	report.Error(os.Stderr, "pacstl: ", err)
	return exitError
}

// oneArgument checks the arguments of a command that reads one file or folder.
func oneArgument(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return fmt.Errorf("name the file to read; usage: pacstl %s", cmd.Use)
	case len(args) > 1 && cmd.Flag("run-column") != nil && strings.HasSuffix(args[0], ".csv"):
		return fmt.Errorf("expected one file, but got %d; for a file a run, name their folder", len(args))
	case len(args) > 1:
		return fmt.Errorf("expected one file, but got %d; usage: pacstl %s", len(args), cmd.Use)
	}
	return nil
}

// addCompletion adds cobra's completion command, with examples like the others.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  pacstl help check"
		case "completion":
			cmd.Example = "  pacstl completion bash > pacstl.bash"
			for _, shell := range cmd.Commands() {
				shell.Example = fmt.Sprintf("  pacstl completion %s > pacstl.%[1]s", shell.Name())
			}
		}
	}
}

// untilInterrupted returns a context that Ctrl-C cancels, so that a command can
// tidy up. One that is stuck waiting for input is ended soon after.
func untilInterrupted(ctx context.Context) context.Context {
	const grace = 3 * time.Second
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(grace)
		os.Exit(exitInterrupted)
	})
	return ctx
}

// release is set by the release script.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); release == "" && ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return release
}

// warn prints a warning on standard error.
func warn(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "warning:", text.Printable(message))
}
