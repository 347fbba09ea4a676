project:
  output-dir: _docs

website:
  title: recipcoop
  description: Reciprocity and trust between actors who both cooperate and compete
