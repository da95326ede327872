package cli

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/runtime"
)

// strictFlags makes every flag of cmd that takes one value a strictValue.
func strictFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, isList := f.Value.(pflag.SliceValue); !isList && f.NoOptDefVal == "" {
			f.Value = &strictValue{Value: f.Value}
		}
	})
	return cmd
}

// A strictValue refuses a second value that differs from the first, which would
// silently replace it, and reads 010 as ten and not as an octal eight.
type strictValue struct {
	pflag.Value
	given *string // as it was typed
}

func (v *strictValue) Set(word string) error {
	if v.given != nil && *v.given != word {
		return fmt.Errorf("it is given twice, first as %q, and takes only one value", *v.given)
	}
	v.given = &word
	if strings.Contains(v.Type(), "int") {
		return v.Value.Set(withoutLeadingZeros(word))
	}
	return v.Value.Set(word)
}

func withoutLeadingZeros(word string) string {
	digits := strings.TrimLeft(word, "+-")
	sign := word[:len(word)-len(digits)]
	for len(digits) > 1 && digits[0] == '0' && strings.IndexByte("0123456789_", digits[1]) >= 0 {
		digits = strings.TrimPrefix(digits[1:], "_")
	}
	return sign + digits
}

// levelFlag is a probability that is asked for. It refuses 0, which would pass
// for a flag that was not given.
type levelFlag float64

func registerProbability(cmd *cobra.Command, level *float64, usage string) {
	cmd.Flags().Var((*levelFlag)(level), "probability", usage)
}

func (f *levelFlag) Type() string   { return "number" }
func (f *levelFlag) String() string { return strconv.FormatFloat(float64(*f), 'g', -1, 64) }

func (f *levelFlag) Set(word string) error {
	p, err := strconv.ParseFloat(word, 64)
	if err != nil || !(p > 0 && p <= 1) {
		return errors.New("the probability must be above 0 and at most 1, such as 0.99")
	}
	*f = levelFlag(p)
	return nil
}

type shiftFlag runtime.Shift

func (f *shiftFlag) Type() string   { return "shift" }
func (f *shiftFlag) String() string { return "" }

func (f *shiftFlag) Set(word string) error {
	shift, err := report.ParseShift(word)
	*f = shiftFlag(shift)
	return err
}

// again returns the command line that is running, with extra words. If those
// start with a flag, it replaces the one that was given.
func again(cmd *cobra.Command, args []string, extra ...string) string {
	var without []string
	if len(extra) > 0 {
		without = append(without, strings.TrimPrefix(extra[0], "--"))
	}
	return commandLine(cmd, args, without, extra...)
}

// commandLine returns the command line that is running, less the flags named in
// without, and with extra words.
func commandLine(cmd *cobra.Command, args, without []string, extra ...string) string {
	flags := givenFlags(cmd, func(name string) bool { return !slices.Contains(without, name) })
	return shellLine(slices.Concat(strings.Fields(cmd.CommandPath()), args, flags, extra)...)
}

// givenFlags returns the words that gave the wanted flags their values.
func givenFlags(cmd *cobra.Command, wanted func(name string) bool) (words []string) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		name := "--" + f.Name
		if f.Shorthand != "" {
			name = "-" + f.Shorthand
		}
		if !wanted(f.Name) {
			return
		}
		switch v := f.Value.(type) {
		case *strictValue:
			words = append(words, name, *v.given)
		case pflag.SliceValue:
			for _, item := range v.GetSlice() {
				if f.Value.Type() == "stringSlice" && strings.ContainsAny(item, `,"`) {
					item = `"` + strings.ReplaceAll(item, `"`, `""`) + `"` // such a flag is read as CSV
				}
				words = append(words, name, item)
			}
		default:
			if v.String() != f.NoOptDefVal {
				name += "=" + v.String()
			}
			words = append(words, name)
		}
	})
	return words
}

// shellLine joins words, quoted where a POSIX shell needs that.
func shellLine(words ...string) string {
	plain := regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	quoted := make([]string, len(words))
	for i, word := range words {
		switch quoted[i] = word; {
		case plain.MatchString(word):
		case strings.ContainsAny(word, "\n\r\t"):
			quoted[i] = "$'" + strings.NewReplacer(`\`, `\\`, "'", `\'`, "\n", `\n`, "\r", `\r`, "\t", `\t`).Replace(word) + "'"
		default:
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
