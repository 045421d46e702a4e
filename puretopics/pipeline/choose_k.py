MOST_TOPICS = 200


def choose_k(survey, mode):
    raise NotImplementedError
