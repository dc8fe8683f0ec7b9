from locators.model.priors.table import all_priors, as_markdown

print(as_markdown(all_priors()))
