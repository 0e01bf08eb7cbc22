package main

import (
	"cmp"
	"slices"

	"example.com/systemicrisk/riskkit"
)

// systemFlags describe a network, its balance sheets and a contagion model.
type systemFlags struct {
	*fileFlags
	model                         string
	recovery, external, interbank float64
	volatility, severity          float64
	needsVolatility               bool // under every model
}

func (c *command) systemFlags() *systemFlags {
	files := c.loanFlags().banksFlags("balance sheets: a `file` with a row for each bank (default from the ratios)")
	c.paramFlags()
	return &systemFlags{fileFlags: files, model: "paper"}
}

func (s *systemFlags) withModels() *systemFlags {
	flags := s.Flags()
	var names []string
	for _, m := range riskkit.Models() {
		names = append(names, m.String())
	}
	s.choice(&s.model, "model", "contagion model", names...)
	flags.Float64Var(&s.recovery, "recovery", 0, "`share` recovered in default: cascade and black-cox (default 0), merton (default 1)")
	flags.Float64Var(&s.external, "external-recovery", 0.5, "`share` of external assets recovered: rogers-veraart")
	flags.Float64Var(&s.interbank, "interbank-recovery", 0.5, "`share` of interbank assets recovered: rogers-veraart")
	flags.Float64Var(&s.volatility, "volatility", 0, "`σ` of the external assets of banks that --banks gives none: merton, black-cox")
	flags.Float64Var(&s.severity, "severity", 1, "`share` of the shock that is dealt")
	return s
}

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
	}
	if s.needsVolatility {
		uses = append(uses, "volatility")
	}
	unused := func(flags ...string) []string {
		return slices.DeleteFunc(flags, func(flag string) bool { return slices.Contains(uses, flag) })
	}
	// Scripts may pass the model flags to every model, so rates get only a note.
	if err := s.refuse("to --model "+s.model, unused("external-rate", "interbank-rate")...); err != nil {
		s.PrintErrln("note:", err)
	}
	return m, s.refuse("to --model "+s.model, unused("recovery", "external-recovery", "interbank-recovery", "volatility")...)
}

// modelOptions adds the options for the model, the volatility and the severity.
func (s *systemFlags) modelOptions(options []riskkit.Option) ([]riskkit.Option, error) {
	m, err := s.chosenModel()
	if err = cmp.Or(err, s.params.Validate()); err != nil {
		return nil, err
	}
	if s.given("model") {
		options = append(options, riskkit.Under(m))
	}
	if s.given("volatility") {
		options = append(options, riskkit.Volatility(s.volatility))
	}
	if s.given("severity") {
		options = append(options, riskkit.Severity(s.severity))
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
			s.PrintErrln("note: --leverage and --liquidity only fill in what --banks leaves out. To raise the banks' capital, see min-leverage.")
		}
	}
	net, err := s.network()
	return net, options, err
}
