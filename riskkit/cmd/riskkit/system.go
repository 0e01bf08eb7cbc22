package main

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit"
)

// systemFlags describe a network, its balance sheets and a contagion model.
type systemFlags struct {
	*fileFlags
	model                         string
	recovery, external, interbank float64
	needsVolatility               bool // the command uses --volatility under every model, as random scenarios do
	beside                        bool // the credit-funding model is run beside the chosen one, so its flags always apply
	// shares are the numeric flags that turn straight into an option of the library, such as --severity.
	shares []shareFlag
	noted  []string                       // the notes that noteOnce has printed
	booked func() (riskkit.Source, error) // nil unless --losses is booked before the shocks
}

type shareFlag struct {
	name   string
	value  *float64
	option func(float64) riskkit.Option
}

func (s *systemFlags) shareFlag(name string, initial float64, option func(float64) riskkit.Option, usage string) {
	s.shares = append(s.shares, shareFlag{name, s.Flags().Float64(name, initial, usage), option})
}

// bookedLosses adds --losses to a command that shocks each bank in turn.
func (s *systemFlags) bookedLosses() *systemFlags {
	s.booked = s.tableFlags("losses", "book these losses before the shocks: a `file` of bank and external_asset_loss")
	return s
}

func (c *command) systemFlags() *systemFlags {
	files := c.loanFlags().banksFlags("balance sheets: a `file` with a row for each bank (default from the ratios)")
	c.paramFlags()
	return &systemFlags{fileFlags: files, model: "paper"}
}

func modelNames() (names []string) {
	for _, m := range riskkit.Models() {
		names = append(names, m.String())
	}
	return names
}

func (s *systemFlags) withModels() *systemFlags {
	flags := s.Flags()
	s.choice(&s.model, "model", "contagion model", modelNames()...)
	flags.Float64Var(&s.recovery, "recovery", 0, "`share` recovered in default: cascade, credit-funding and black-cox (default 0), merton (default 1)")
	flags.Float64Var(&s.external, "external-recovery", 0.5, "`share` of external assets recovered: rogers-veraart")
	flags.Float64Var(&s.interbank, "interbank-recovery", 0.5, "`share` of interbank assets recovered: rogers-veraart")
	s.shareFlag("volatility", 0, riskkit.Volatility, "`σ` of the external assets of banks that --banks gives none: merton, black-cox")
	s.shareFlag("minimum-ratio", 0, riskkit.MinimumRatio, "a bank without a minimum_capital fails at this `share` of its risk-weighted assets: credit-funding")
	s.shareFlag("withdrawn-share", 0, riskkit.WithdrawnShare, "`share` of a loan that a failed lender calls in, where --loans does not say: credit-funding")
	s.shareFlag("haircut", 0.5, riskkit.Haircut, "`share` of book value lost on a sale, where --banks does not say: credit-funding")
	return s.withWhatIf()
}

// withWhatIf adds the flags that apply under every model.
func (s *systemFlags) withWhatIf() *systemFlags {
	s.shareFlag("severity", 1, riskkit.Severity, "`share` of the shock that is dealt")
	s.shareFlag("exposure-cap", 0, riskkit.ExposureCap, "first have each loan repaid in cash down to this `share` of its lender's capital, such as 0.25")
	return s
}

// chosenModel returns the model of --model, and refuses flags that belong only to other models.
func (s *systemFlags) chosenModel() (riskkit.Model, error) {
	var m riskkit.Model
	var uses []string
	switch s.model {
	case "paper":
		uses = []string{"external-rate", "interbank-rate"}
	case "eisenberg-noe":
		m = riskkit.EisenbergNoe()
	case "rogers-veraart":
		m, uses = riskkit.RogersVeraart(s.external, s.interbank), []string{"external-recovery", "interbank-recovery"}
	case "cascade":
		m, uses = riskkit.DefaultCascade(s.recovery), []string{"recovery"}
	case "debtrank":
		m = riskkit.DebtRank()
	case "debtrank-single-hit":
		m = riskkit.DebtRankSingleHit()
	case "debtrank-2012":
		m = riskkit.DebtRank2012()
	case "merton":
		if !s.given("recovery") {
			s.recovery = 1
		}
		m, uses = riskkit.Merton(s.recovery), []string{"recovery", "volatility"}
	case "black-cox":
		m, uses = riskkit.BlackCox(s.recovery), []string{"recovery", "volatility"}
	case "credit-funding":
		m, uses = riskkit.CreditFunding(s.recovery), []string{"recovery"}
	default:
		return m, fmt.Errorf("the command does not know how to set up the %s model", s.model)
	}
	funding := []string{"minimum-ratio", "withdrawn-share", "haircut"}
	if s.model == "credit-funding" || s.beside {
		uses = append(uses, funding...)
	}
	if s.needsVolatility {
		uses = append(uses, "volatility")
	}
	unused := func(flags ...string) []string {
		return slices.DeleteFunc(flags, func(flag string) bool { return slices.Contains(uses, flag) })
	}
	// Earlier releases accepted the two rates under every model, so they get a note and not an error.
	if err := s.refuse("to --model "+s.model, unused("external-rate", "interbank-rate")...); err != nil {
		s.noteOnce(err.Error())
	}
	return m, cmp.Or(
		s.refuse("to --model "+s.model, unused("recovery", "external-recovery", "interbank-recovery", "volatility")...),
		s.refuse("to --model "+s.model+", only to --model credit-funding", unused(funding...)...))
}

// noteOnce prints a note about the flags, unless it has already. Under --each, the flags are checked again for every
// value.
func (s *systemFlags) noteOnce(text string) {
	if !slices.Contains(s.noted, text) {
		s.noted = append(s.noted, text)
		s.PrintErrln("note:", text)
	}
}

// modelOptions adds the options for the model, and for whatever is changed before the shock.
func (s *systemFlags) modelOptions(options []riskkit.Option) ([]riskkit.Option, error) {
	m, err := s.chosenModel()
	if err = cmp.Or(err, s.params.Validate()); err != nil {
		return nil, err
	}
	if s.given("model") {
		options = append(options, riskkit.Under(m))
	}
	for _, flag := range s.shares {
		if s.given(flag.name) {
			options = append(options, flag.option(*flag.value))
		}
	}
	if s.booked != nil && s.given("losses") {
		losses, err := s.booked()
		return append(options, riskkit.AfterLosses(losses)), err
	}
	return options, nil
}

// load reads the network, and adds the options that the flags ask for.
func (s *systemFlags) load(options ...riskkit.Option) (*riskkit.Network, []riskkit.Option, error) {
	options, err := s.modelOptions(options)
	if err != nil {
		return nil, nil, err
	}
	if s.given("banks") || s.given("banks-worksheet") {
		banks, err := s.source("banks", s.banks)
		if err != nil {
			return nil, nil, err
		}
		options = append(options, riskkit.Sheets(banks))
		if s.given("leverage") || s.given("liquidity") {
			s.noteOnce("--leverage and --liquidity only fill in what --banks leaves out. To raise the banks' capital, see capital and min-leverage.")
		}
	}
	net, err := s.network()
	return net, options, err
}
