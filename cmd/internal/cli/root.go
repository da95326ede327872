// Package cli is pacstl's command line: one file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

// The exit codes.
const (
	exitTrue      = 0
	exitFalse     = 1
	exitError     = 2
	exitUndefined = 3
)

// exitCode is returned by a command that has printed its result and wants a
// code other than 0.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// commands lists the commands in the order that --help shows them.
func commands() []*cobra.Command {
	return []*cobra.Command{
		convertCommand(),
		fitCommand(),
		certifyCommand(),
		sampleCommand(),
		fmtCommand(),
	}
}

// Main runs pacstl with args and returns its exit code.
func Main(args []string) int {
	root := &cobra.Command{Use: "pacstl", SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(commands()...)
	root.SetArgs(args)
	err := root.ExecuteContext(context.Background())
	if code, ok := errors.AsType[exitCode](err); ok {
		return int(code)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "pacstl:", err)
		return exitError
	}
	return exitTrue
}

// warn prints a warning on standard error.
func warn(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "warning:", message)
}
