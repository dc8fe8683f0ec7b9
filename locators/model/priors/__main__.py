from locators.model.priors.table import all_priors, as_markdown

if __name__ == "__main__":
    print(as_markdown(all_priors()))
