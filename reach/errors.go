package reach

import "github.com/pacstl/pacstl/internal/option"

// OptionError is an error or a warning, from any package of this module, that
// an option causes or can settle. Its field Option has that option's name in
// Go, such as "TimeUnit". Find it with errors.As.
type OptionError = option.Error

// Message returns err's text with each option that it mentions worded by name,
// for a program that has flags or settings of its own. value is the setting
// that the message advises, or "".
func Message(err error, name func(option, value string) string) string {
	return option.Message(err, name)
}
